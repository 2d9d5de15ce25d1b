import type { Check } from "../analyzers/check.js";
import { runChecks } from "../analyzers/run.js";
import { isBaselineFor, LEAST_EXCESS_SECONDS, machineTime } from "../analyzers/timing/baseline.js";
import type { Boot } from "../model/boot.js";
import type { Expectations } from "../model/expectations.js";
import { valueOf } from "../model/fact.js";
import type { ExaminedBoot, FactName } from "../model/facts.js";
import type { Finding } from "../model/finding.js";
import type { History } from "./history.js";
import { NEAR_BOOTS, selectBoot, selectBoots, stepsBack, type Selected } from "./select-boots.js";
import { Timeline } from "./timeline.js";

export const BASELINE = { good: 7, among: 12 };

export interface JudgedBoot extends ExaminedBoot {
  findings: Finding[];
  /** The few boots just before it, oldest first. */
  recent: Boot[];
}

/** Whether the source tells anything of a boot, rather than only of the files of an installation. */
export function showsBoot({ facts }: ExaminedBoot): boolean {
  const container = valueOf(facts.system)?.container ?? false;
  return container || [facts.log, facts.manager, facts.platform, facts.variables].some((fact) => fact?.known);
}

/** One boot, with at least the named facts. */
export async function examineBoot(
  history: History,
  selector: string,
  names: FactName[],
): Promise<ExaminedBoot> {
  return new Timeline(history).examine(await selectBoot(history, selector), names);
}

/** How many of the last boots `judgeBoots` can come to read, if it is not all of them. */
export function bootsNeeded(selector: string): number | undefined {
  const back = stepsBack(selector);
  return back === null ? undefined : back + 1 + BASELINE.among;
}

/** Oldest first. */
export async function judgeBoots(
  history: History,
  selector: string,
  checks: Check[],
  expected: Expectations,
): Promise<JudgedBoot[]> {
  const timeline = new Timeline(history);
  const { origin, partial: byOffset } = history;
  const judged: JudgedBoot[] = [];
  const selecting = selectBoots(history, selector);
  // While journalctl finds the boots.
  if (selector === "0") history.prepare?.();
  for (const selected of await selecting) {
    const [examined, near] = await Promise.all([
      timeline.examine(selected),
      timeline.before(selected, NEAR_BOOTS),
    ]);
    const read = needsBaseline(examined, near) ? await baseline(timeline, selected, examined) : near;
    const earlier = read.map((other) => ({ ...other, origin, byOffset }));
    const previous = earlier.at(-1)?.boot ?? null;
    const { boot, facts } = examined;
    judged.push({
      boot,
      facts,
      origin,
      recent: near.map((other) => other.boot),
      findings: runChecks(checks, { boot, previous, earlier, facts, origin, byOffset, expected }),
    });
  }
  return judged;
}

/** Each earlier boot takes time to read, so more are read only if the nearest leave a doubt. */
function needsBaseline(examined: ExaminedBoot, near: ExaminedBoot[]): boolean {
  const own = machineTime(examined)?.sum;
  const good = near
    .filter(({ boot }) => isBaselineFor(examined.boot, boot))
    .flatMap((other) => machineTime(other)?.sum ?? []);
  return (
    own !== undefined &&
    near.length === NEAR_BOOTS &&
    (good.length < 2 || own - Math.min(...good) >= LEAST_EXCESS_SECONDS)
  );
}

async function baseline(
  timeline: Timeline,
  selected: Selected,
  { boot }: ExaminedBoot,
): Promise<ExaminedBoot[]> {
  const all = await timeline.before(selected, BASELINE.among);
  const oldest = all.filter((other) => isBaselineFor(boot, other.boot)).at(-BASELINE.good);
  return oldest ? all.slice(all.indexOf(oldest)) : all;
}
