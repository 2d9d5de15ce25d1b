import type { LogEntry } from "../../model/log.js";

export type Batches = AsyncIterable<LogEntry[]> | Iterable<LogEntry[]>;

/** Tells which lines of another reading are copies of these. Equal lines can share a microsecond, and each counts. */
export class HeldLines {
  private readonly byTime = new Map<number, Map<string, number>>();

  constructor(entries: LogEntry[]) {
    for (const { monotonic, message } of entries) {
      const counts = this.byTime.get(monotonic) ?? new Map<string, number>();
      const text = message.trim();
      this.byTime.set(monotonic, counts.set(text, (counts.get(text) ?? 0) + 1));
    }
  }

  takeCopyOf({ monotonic, message }: LogEntry): boolean {
    const counts = this.byTime.get(monotonic);
    const left = counts?.get(message.trim()) ?? 0;
    if (left > 0) counts?.set(message.trim(), left - 1);
    return left > 0;
  }
}

/**
 * Joins lines that are held, in order of time, with a reading of any length that may have the same lines. The
 * held copy of a line is the one that is kept.
 */
export async function* interleave(held: LogEntry[], reading: Batches): AsyncGenerator<LogEntry[]> {
  let known: HeldLines | undefined;
  let next = 0;
  for await (const batch of reading) {
    if (held.length === 0) {
      yield batch;
      continue;
    }
    known ??= new HeldLines(held);
    const merged: LogEntry[] = [];
    for (const entry of batch) {
      for (let due; (due = held[next]) && due.monotonic <= entry.monotonic; next++) merged.push(due);
      if (!known.takeCopyOf(entry)) merged.push(entry);
    }
    yield merged;
  }
  yield held.slice(next);
}
