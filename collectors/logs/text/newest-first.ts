// `journalctl -r` prints a log from its end. Read as it stands, every boot in it would seem to start over and over.
import type { TextLine } from "../../../machine/text/lines.js";
import { InputError } from "../../../model/errors.js";
import { SEPARATOR } from "./boot-splitter.js";
import type { ParsedLine } from "./parsed-line.js";

const MOST_HELD = 500_000;
const LEAST_STEPS_BACK = 2;
/** A clock that is set back, or a new boot, is one step back among many forward. */
const BACK_FOR_EACH_FORWARD = 4;
const KERNELS = "kernel";

/** Null stands between times that cannot be compared. */
function runsBackwards(times: (number | null)[]): boolean {
  let [back, forward] = [0, 0];
  for (const [at, time] of times.entries()) {
    const before = times[at - 1] ?? null;
    if (time === null || before === null) continue;
    if (time < before) back++;
    else if (time > before) forward++;
  }
  return back >= LEAST_STEPS_BACK && back > BACK_FOR_EACH_FORWARD * forward;
}

/** Each line counts by its wall clock, or else by the kernel's, which says nothing across boots. */
export function linesRunBackwards(lines: ParsedLine[]): boolean {
  const times: (number | null)[] = [];
  let lastClock: string | null = null;
  for (const { wall, time, message } of lines) {
    if (SEPARATOR.test(message) && lastClock === KERNELS) lastClock = null;
    if (!wall && time === null) continue;
    const clock: string = wall?.date ?? KERNELS;
    if (clock !== lastClock) times.push(null);
    times.push(wall?.second ?? time);
    lastClock = clock;
  }
  return runsBackwards(times);
}

/** For the journal's export and JSON formats. */
export function recordsRunBackwards(sample: TextLine[]): boolean {
  return runsBackwards(
    sample.flatMap(({ text }) => /__REALTIME_TIMESTAMP(?:=|" ?: ?")(\d+)/.exec(text)?.[1] ?? []).map(Number),
  );
}

async function holdAll<Item>(batches: AsyncIterable<Item[]>, label: string): Promise<Item[]> {
  const held: Item[] = [];
  for await (const batch of batches) {
    for (const item of batch) held.push(item);
    if (held.length > MOST_HELD)
      throw new InputError(
        `${label}: its newest lines come first, and it is too long to turn round; run journalctl without -r`,
      );
  }
  return held;
}

export async function* reverseRecords<Item>(
  batches: AsyncIterable<Item[]>,
  label: string,
): AsyncGenerator<Item[]> {
  yield (await holdAll(batches, label)).reverse();
}

/** A separator stays above the boot that it names, and a message's further lines below its first. */
export async function* reverseLines(
  batches: AsyncIterable<TextLine[]>,
  label: string,
): AsyncGenerator<TextLine[]> {
  const boots: { separator: TextLine; entries: TextLine[][] }[] = [
    { separator: { text: "-- Reboot --", number: 1 }, entries: [] },
  ];
  for (const line of await holdAll(batches, label)) {
    const entries = boots.at(-1)?.entries ?? [];
    const last = entries.at(-1);
    if (SEPARATOR.test(line.text)) boots.push({ separator: line, entries: [] });
    else if (last && /^ {16}/.test(line.text)) last.push(line);
    else entries.push([line]);
  }
  for (const { separator, entries } of boots.reverse()) yield [separator, ...entries.reverse().flat()];
}
