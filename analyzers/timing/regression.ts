import { valueOf } from "../../model/fact.js";
import { factOf, type ExaminedBoot } from "../../model/facts.js";
import { evidence, type Evidence } from "../../model/finding.js";
import { LINE_CUT, notShown } from "../../model/gaps.js";
import { formatDuration, seconds } from "../../model/units-of-measure.js";
import { bootwiseOn } from "../advice/this-boot.js";
import { note } from "../advice/shell.js";
import { usableAt } from "../boot/timing.js";
import { loggedRows, unitRows, type UnitRow } from "../boot/unit-rows.js";
import { defineCheck, info, pass, skip, unknown, warn, type Verdict } from "../check.js";
import { countOf } from "../wording.js";
import {
  isBaselineFor,
  LEAST_EXCESS_SECONDS,
  machineTime,
  median,
  spread,
  type MachineTime,
} from "./baseline.js";
import { mendSlowUnit } from "./slow-unit.js";

const LEAST_BOOTS = 2;
const SIGMAS = 4;
/** Jitter grows with the boot. With one unit to blame for this many seconds, the share does not matter. */
const LEAST_SHARE = 0.5;
const PLAIN_CULPRIT_SECONDS = 10;
const PHASES = ["kernel", "initrd", "userspace"] as const;

interface Culprit {
  name: string;
  took: number;
  /** Null for a unit that the good boots did not have. */
  usual: number | null;
}

export const regression = defineCheck({
  id: "timing.regression",
  title: "Slower than usual",
  explanation: {
    judges:
      "The time from the kernel's start until the machine was ready, less any wait for a person, against the median and spread of up to seven earlier good boots; two are enough. It warns at 5 s and half as long again, or at 10 s where one unit is to blame, and only well outside the spread. It names the unit or the phase that cost the time. Slower firmware is only noted.",
    matters:
      "A boot that is suddenly slower is waiting for something new. The longest unit is often not the cause: only a unit that others wait for holds the boot up.",
    mend: "`bootwise diff` shows what changed. Order the unit after the target that waits for it, or make it `Type=simple` so that nothing waits for it to finish.",
  },
  needs: [],
  run(_, context) {
    const { boot, facts, earlier } = context;
    const now = machineTime({ boot, facts });
    if (!now) {
      const manager = factOf(facts, "manager");
      if (valueOf(facts.log)?.startup.finished?.timing.total === null) return unknown(LINE_CUT);
      return unknown(
        manager.known || boot.outcome !== null
          ? notShown("start-up did not finish, so there is no time to compare")
          : manager.gap,
      );
    }
    const good = earlier.filter((other) => isBaselineFor(boot, other.boot));
    if (good.length < LEAST_BOOTS)
      return skip(`A comparison takes ${LEAST_BOOTS} earlier good boots, and this has ${good.length}.`);
    const times = good.flatMap((other) => machineTime(other) ?? []);
    const sums = times.map(({ sum }) => sum);
    const usual = median(sums);
    const excess = now.sum - usual;
    const culprit = blameUnit({ boot, facts }, good, excess);
    const plain = culprit !== null && Math.min(excess, costOf(culprit)) >= PLAIN_CULPRIT_SECONDS;
    const against = `the usual ${formatDuration(usual)} of ${countOf(good.length, "good boot")}`;
    if (excess < Math.max(LEAST_EXCESS_SECONDS, SIGMAS * spread(sums), plain ? 0 : LEAST_SHARE * usual)) {
      return (
        judgeFirmware({ boot, facts }, good) ??
        pass({ summary: `This boot was ready after ${formatDuration(now.sum)}, in line with ${against}.` })
      );
    }

    const blamed = culprit ?? blamePhase(now, times);
    const rise =
      blamed.usual === null
        ? `is new, and took ${formatDuration(blamed.took)}`
        : `took ${formatDuration(blamed.took)}, ${formatDuration(costOf(blamed))} more than usual`;
    const own = valueOf(facts.log)?.startup.finished?.evidence ?? valueOf(facts.manager)?.evidence;
    const baseline: Evidence = evidence(
      "earlier good boots",
      `were ready after ${sums.map(formatDuration).join(", ")}`,
    );
    return warn({
      subject: blamed.name,
      summary: `This boot was ready ${formatDuration(excess)} later than ${against}: ${culprit ? "" : "the phase "}${blamed.name} ${rise}.`,
      evidence: own ? [own, baseline] : [baseline],
      fix: culprit
        ? [
            note("See what else changed:"),
            bootwiseOn("diff", context),
            ...mendSlowUnit(culprit.name, context),
          ]
        : [
            note("See what changed, and where the time went:"),
            bootwiseOn("diff", context),
            bootwiseOn("timing", context),
          ],
    });
  },
});

function costOf({ took, usual }: Culprit): number {
  return took - (usual ?? 0);
}

function blamePhase(now: MachineTime, times: MachineTime[]): Culprit {
  const phases = PHASES.map((name) => ({
    name,
    took: now[name],
    usual: median(times.map((time) => time[name])),
  }));
  return phases.reduce((worst, phase) => (costOf(phase) > costOf(worst) ? phase : worst));
}

/** Of the units that grew enough to explain the excess, the one that the boot waited for. */
function blameUnit(examined: ExaminedBoot, good: ExaminedBoot[], excess: number): Culprit | null {
  const { facts } = examined;
  const before = good
    .map((other) => [...(unitRows(other.facts)?.rows ?? []), ...loggedRows(other.facts)])
    .filter((rows) => rows.length > 0);
  if (before.length === 0) return null;
  const ready = seconds(usableAt(facts) ?? Infinity);
  const endOf = ({ start, duration }: UnitRow): number => (start ?? 0) + duration;
  const grown = [...(unitRows(facts)?.rows ?? []), ...awaitedDevices(examined)]
    .filter(
      (row) =>
        row.duration >= excess / 3 && endOf(row) <= ready && !row.name.startsWith("systemd-cryptsetup@"),
    )
    .map((row) => {
      const earlier = before.flatMap((rows) => rows.find(({ name }) => name === row.name)?.duration ?? []);
      // A quick unit logs no beginning, so it can be old and still have no time.
      const isNew = !good.some((other) =>
        valueOf(other.facts.log)?.start.units.some(({ name }) => name === row.name),
      );
      return {
        row,
        name: row.name,
        took: row.duration,
        usual: earlier.length > 0 ? median(earlier) : isNew ? null : 0,
      };
    })
    .filter((unit) => costOf(unit) >= excess / 3 && (!unit.name.endsWith(".device") || unit.row.critical));
  const critical = grown.filter(({ row }) => row.critical).sort((a, b) => costOf(b) - costOf(a));
  // The chain passes over a oneshot that does not stay active, and a log has no chain: then, the last to end.
  return critical[0] ?? grown.sort((a, b) => endOf(b.row) - endOf(a.row))[0] ?? null;
}

/** A device that never came has no time of its own; the silence that its time-out ended stands for it. */
function awaitedDevices({ facts }: ExaminedBoot): UnitRow[] {
  return (valueOf(facts.log)?.silences ?? []).flatMap(({ from, until, endedBy }) =>
    endedBy?.endsWith(".device")
      ? { name: endedBy, start: seconds(from), duration: seconds(until - from), critical: true, aliases: [] }
      : [],
  );
}

/** Firmware is slower after a cold start or a visit to its setup, so this never warns. */
function judgeFirmware({ boot }: ExaminedBoot, good: ExaminedBoot[]): Verdict | null {
  const times = good.flatMap((other) => other.boot.timing.firmware ?? []);
  const usual = median(times);
  const excess = (boot.timing.firmware ?? 0) - usual;
  if (
    times.length < LEAST_BOOTS ||
    excess < Math.max(PLAIN_CULPRIT_SECONDS, SIGMAS * spread(times), LEAST_SHARE * usual)
  )
    return null;
  return info({
    subject: "firmware",
    summary: `The firmware took ${formatDuration(excess)} more than its usual ${formatDuration(usual)}, as it does after a cold start or an update.`,
  });
}
