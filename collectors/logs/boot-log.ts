import { STARTUP_GRACE_USEC } from "../../model/boot.js";
import { known, missing, type Fact, type Gap } from "../../model/fact.js";
import type { LogEntry, LogSummary } from "../../model/log.js";
import { parseFinishMessage } from "./finish-message.js";
import type { Journal } from "./journal.js";
import { isFromManager } from "./manager-events.js";
import { HeldLines, type Batches } from "./merge.js";
import { LogSummarizer, MAX_STARTUP_ENTRIES } from "./summary.js";

/** Enough for a whole shutdown. */
const ENDING_ENTRIES = 1000;
/** The journal is in order of receipt, so a line can come this much after later ones. */
const READ_AHEAD_USEC = 5_000_000;

/**
 * A boot's start-up and its last lines. What lies between can be months, and only the kernel's lines
 * matter there. There is one reading if that is the whole log, and else two.
 */
export async function readStartAndEnd(
  journal: Journal,
  bootId: string,
  running: boolean,
  /** Reads on past start-up until it has this many entries. */
  atLeast = 0,
): Promise<LogEntry[][]> {
  const start: LogEntry[] = [];
  let horizon = Infinity;
  for await (const batch of journal.entries(bootId)) {
    for (const entry of batch) {
      start.push(entry);
      if (horizon === Infinity && isFromManager(entry) && parseFinishMessage(entry)) {
        horizon = entry.monotonic + STARTUP_GRACE_USEC + READ_AHEAD_USEC;
      }
      const isPast =
        (entry.channel === "journal" && entry.monotonic > horizon) || start.length >= MAX_STARTUP_ENTRIES;
      if (isPast && start.length >= atLeast) {
        return running ? [start, []] : [start, await journal.lastEntries(bootId, ENDING_ENTRIES)];
      }
    }
  }
  return [start];
}

/** Joins readings of one boot's log that may overlap. Of a line's copies, the first is kept. */
export function mergeReadings(readings: LogEntry[][]): LogEntry[] {
  const filled = readings.filter(({ length }) => length > 0);
  return (filled.length > 1 ? withoutCopies(filled) : [...(filled[0] ?? [])]).sort(
    (a, b) => a.monotonic - b.monotonic,
  );
}

function withoutCopies(readings: LogEntry[][]): LogEntry[] {
  return readings.reduce((merged, reading) => {
    const held = new HeldLines(merged);
    return merged.concat(reading.filter((entry) => !held.takeCopyOf(entry)));
  });
}

/** `summarize`, for a log that is streamed. */
export async function summarizeBatches(batches: Batches, gap: Gap): Promise<Fact<LogSummary>> {
  const summarizer = new LogSummarizer();
  let empty = true;
  for await (const batch of batches) {
    for (const entry of batch) summarizer.add(entry);
    empty &&= batch.length === 0;
  }
  return empty ? missing(gap) : known(summarizer.summary(gap));
}

/** What a boot's log tells. `gap` says why its journal, or all of it, may be missing. */
export function summarize(entries: Iterable<LogEntry>, gap: Gap): Fact<LogSummary> {
  const summarizer = new LogSummarizer();
  let empty = true;
  for (const entry of entries) {
    summarizer.add(entry);
    empty = false;
  }
  return empty ? missing(gap) : known(summarizer.summary(gap));
}
