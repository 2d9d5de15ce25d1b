import type { BootStamp } from "../model/boot.js";
import { InputError } from "../model/errors.js";
import type { History } from "./history.js";

export interface Selected {
  stamp: BootStamp;
  index: number;
  previous: BootStamp | null;
}

/** Shorter numbers are offsets; longer ones may be the start of an id. */
const OFFSET = /^(?:[+-]\d+|\d{1,3})$/;
const BOOTS_NAMED = 5;
export const NEAR_BOOTS = 3;

/** How many boots a `--boot` value goes back from the latest; null if it does not count from there. */
export function stepsBack(selector: string): number | null {
  return OFFSET.test(selector) && Number(selector) <= 0 ? Math.abs(Number(selector)) : null;
}

/** The boots that a `--boot` value names, oldest first. Offsets count within the latest boot's machine. */
export async function selectBoots(history: History, selector: string): Promise<Selected[]> {
  const offset = OFFSET.test(selector) ? Number(selector) : null;
  // With the boots before it, which it is compared with.
  const boots = await history.boots(offset !== null && offset <= 0 ? 1 + NEAR_BOOTS - offset : undefined);
  const latest = boots.at(-1);
  if (!latest) throw new InputError("the database holds no boot; add one with `bootwise import`");
  const own = timeline(boots, latest);
  if (selector === "all") return own;

  if (offset !== null) {
    const selected = own[offset > 0 ? offset - 1 : own.length - 1 + offset];
    if (selected) return [selected];
    throw new InputError(`there is no boot ${selector}; ${await describeChoice(history)}`);
  }
  const prefix = selector.replaceAll("-", "").toLowerCase();
  if (!/^[0-9a-f]{1,32}$/.test(prefix))
    throw new InputError(`--boot takes an offset such as -1, or a boot id, not "${selector}"`);
  const aliased = [...(history.aliases ?? [])].flatMap(([alias, id]) => (alias.startsWith(prefix) ? id : []));
  const named = boots.filter(({ id }) => id.startsWith(prefix));
  const [match, ...others] = named.length > 0 ? named : boots.filter(({ id }) => aliased.includes(id));
  if (match && others.length === 0) return timeline(boots, match).filter(({ stamp }) => stamp === match);
  throw new InputError(
    `${match ? "more than one" : "no"} boot id starts with ${selector}; ${await describeChoice(history)}`,
  );
}

export async function selectBoot(history: History, selector: string): Promise<Selected> {
  const [selected] = selector === "all" ? [] : await selectBoots(history, selector);
  if (!selected)
    throw new InputError(
      "this command shows one boot at a time; only check, logs, boots and report take --boot all",
    );
  return selected;
}

/** Up to `count` boots of the same machine before one, oldest first. */
export async function selectEarlier(
  history: History,
  { stamp, index, previous }: Selected,
  count: number,
): Promise<Selected[]> {
  if (!previous && index === 0) return [];
  const boots = await history.boots(1 + count - index);
  const member = boots.find(({ id }) => id === stamp.id);
  const own = member ? timeline(boots, member) : [];
  return own
    .slice(
      0,
      own.findIndex((boot) => boot.stamp === member),
    )
    .slice(-count);
}

/** The boots of one machine. A boot whose machine is not known stands alone. */
function timeline(boots: BootStamp[], member: BootStamp): Selected[] {
  const own = boots.filter(
    (boot) => boot === member || (boot.machine !== null && boot.machine === member.machine),
  );
  return own.map((stamp, position) => ({
    stamp,
    index: position + 1 - own.length,
    previous: own[position - 1] ?? null,
  }));
}

export async function describeChoice(history: History): Promise<string> {
  const boots = await history.boots();
  const own = boots.slice(-1).flatMap((latest) => timeline(boots, latest));
  const named = own.slice(-BOOTS_NAMED).map(({ stamp, index }) => `${index} (${stamp.id.slice(0, 8)})`);
  return `there ${own.length === 1 ? "is only" : "are"} ${own.length > BOOTS_NAMED ? `${own.length}, the last being ` : ""}${named.join(", ")}`;
}
