import { createHash } from "node:crypto";
import type { LogFile } from "../../../machine/log-file.js";
import type { BootStamp } from "../../../model/boot.js";
import { InputError } from "../../../model/errors.js";
import { GapError } from "../../../model/fact.js";
import { notShown } from "../../../model/gaps.js";
import type { LogEntry, LogSummary } from "../../../model/log.js";
import { UNNAMED_MACHINE } from "../../../model/text-lines.js";
import { LogSummarizer } from "../summary.js";
import { readingsOf, type Reading } from "./formats.js";
import { KeptSummaries } from "./kept-summaries.js";
import type { BootPiece } from "./parsed-line.js";
import { StandInId } from "./stand-in-id.js";

export const NOT_A_JOURNAL = notShown(
  "this log does not have systemd's own account of start-up",
  "The output of `journalctl -b -o export` has it.",
);

/** Fewer lines than this are not worth passing over. */
const LEAST_PASSED_OVER = 50_000;
const BANNER = "Linux version ";

interface IndexedBoot {
  stamp: BootStamp;
  /** The number, among all the log's pieces, of this boot's first and last. */
  first: number;
  last: number;
  line: number;
}

/** For a boot that began just as an earlier one did. */
function twinId(id: string, place: number | string): string {
  return createHash("sha256").update(`${id} ${place}`).digest("hex").slice(0, 32);
}

/** The lines of some units lack the kernel's, and those of some priorities lack the units' starts. */
function showsStartup({ kernel, startup, start }: LogSummary): boolean {
  return (
    (startup.managerStartedAt ?? startup.usableAt ?? startup.finished) !== null ||
    start.units.some(({ name }) => kernel.release !== null || name.endsWith(".target"))
  );
}

/** A log in a file, cut into boots. It is streamed, and only a summary of each boot is held. */
export class SavedLog {
  /** The ids that a reading of the last boots gives, where they differ from this one's. */
  readonly aliases = new Map<string, string>();
  private readonly index = new Map<string, IndexedBoot & { boot: number }>();
  private readonly summaries = new KeptSummaries();
  /** A reading that stopped after some boot, and will do for a later one. */
  private resting: { pieces: AsyncIterator<BootPiece>; next: number } | null = null;

  private lastTurn: Promise<unknown> = Promise.resolve();
  /** False for the lines of some units or priorities only, in which no boot would show its shutdown. */
  private showsStartups = false;

  /** `partial` is true for a reading of the last boots only. */
  private constructor(
    private readonly reading: Reading,
    readonly partial = false,
  ) {}

  /** With `recent`, the boots before that many may be left out. */
  static async open(file: LogFile, recent?: number): Promise<SavedLog> {
    const readings = await readingsOf(file);
    const tail = recent === undefined ? null : await SavedLog.openTail(file, readings[0], recent);
    if (tail) return tail;
    for (const reading of readings) {
      const log = new SavedLog(reading);
      try {
        await log.scan();
      } catch (error) {
        if (error instanceof GapError && reading !== readings.at(-1)) continue;
        throw error;
      }
      if (log.index.size > 0) return log;
    }
    throw new InputError(`${file.label}: it holds no log entry`);
  }

  private static async openTail(file: LogFile, { from }: Reading, recent: number): Promise<SavedLog | null> {
    // A syslog that is both sent the kernel's lines and reads them has each banner twice.
    for (const banners of [recent + 1, 2 * (recent + 1)]) {
      const place = from && file.tail(BANNER, banners);
      if (!place || place.line < LEAST_PASSED_OVER) return null;
      const log = new SavedLog(from(place), true);
      await log.scan();
      // The first boot lacks what came before its banner.
      const [first = ""] = log.index.keys();
      log.index.delete(first);
      if (log.index.size >= recent) return log;
    }
    return null;
  }

  boots(): BootStamp[] {
    return [...this.index.values()].map(({ stamp }) => stamp);
  }

  async summary(bootId: string): Promise<LogSummary> {
    // Readings at the same time would each start from the top of the file.
    const turn = this.lastTurn.then(() => this.ownSummary(bootId));
    this.lastTurn = turn.catch(() => undefined);
    const summary = await turn;
    return this.showsStartups ? summary : { ...summary, end: { ...summary.end, showsShutdown: false } };
  }

  private async ownSummary(bootId: string): Promise<LogSummary> {
    const kept = this.summaries.get(this.index.get(bootId)?.boot ?? -1);
    if (kept) return kept;
    const summarizer = new LogSummarizer();
    for await (const batch of this.entries(bootId)) for (const entry of batch) summarizer.add(entry);
    return structuredClone(summarizer.summary(NOT_A_JOURNAL));
  }

  /** Reading the boots one after another, oldest first, takes one pass in all. */
  async *entries(bootId: string): AsyncGenerator<LogEntry[]> {
    const wanted = this.index.get(bootId);
    if (!wanted) return;
    const { resting } = this;
    this.resting = null;
    const cursor = resting && resting.next <= wanted.first ? resting : { pieces: this.pieces(), next: 0 };
    if (cursor !== resting) await resting?.pieces.return?.();
    try {
      for (; cursor.next <= wanted.last; cursor.next++) {
        const step = await cursor.pieces.next();
        if (step.done) return;
        if (step.value.boot === wanted.boot) yield step.value.entries;
      }
    } finally {
      if (cursor.next > wanted.last) this.resting = cursor;
      else await cursor.pieces.return?.();
    }
  }

  private async *pieces(inRoutine?: () => boolean): AsyncGenerator<BootPiece> {
    for await (const pieces of this.reading(inRoutine)) yield* pieces;
  }

  private async scan(): Promise<void> {
    const found: IndexedBoot[] = [];
    let open: { piece: BootPiece; id: StandInId; summarizer: LogSummarizer } | null = null;
    const close = (): void => {
      const boot = open && found[open.piece.boot];
      if (!open || !boot) return;
      const summary = open.summarizer.summary(NOT_A_JOURNAL);
      this.showsStartups ||= showsStartup(summary);
      // A copy, since a part of a string keeps all the text that it was cut from.
      boot.stamp = structuredClone({
        id: open.piece.id ?? open.id.digest(),
        machine: open.piece.machine,
        startedAt: summary.startedAt,
      });
      this.summaries.add(open.piece.boot, summary);
    };
    let count = 0;
    const inRoutine = (): boolean =>
      open !== null && open.summarizer.inRoutine && (open.piece.id !== null || open.id.complete);
    for await (const piece of this.pieces(inRoutine)) {
      const known = found[piece.boot];
      if (known) known.last = count;
      else {
        close();
        found.push({
          stamp: { id: "", machine: null, startedAt: null },
          first: count,
          last: count,
          line: piece.entries[0]?.line ?? 0,
        });
        open = { piece: { ...piece, entries: [] }, id: new StandInId(), summarizer: new LogSummarizer() };
      }
      count++;
      // A merged journal can come back to a boot, whose summary then takes a pass of its own.
      if (open?.piece.boot !== piece.boot) this.summaries.delete(piece.boot);
      else {
        for (const entry of piece.entries) {
          if (piece.id === null) open.id.add(entry);
          open.summarizer.add(entry);
        }
      }
    }
    close();
    this.name(found);
  }

  private name(found: IndexedBoot[]): void {
    const machine = UNNAMED_MACHINE + (found[0]?.stamp.id ?? "");
    for (const [boot, indexed] of found.entries()) {
      const { stamp, line } = indexed;
      const id = this.index.has(stamp.id) ? this.nameTwin(stamp.id, boot, line) : stamp.id;
      this.index.set(id, { ...indexed, stamp: { ...stamp, id, machine: stamp.machine ?? machine }, boot });
    }
  }

  /** A reading of the last boots does not know how many came before, so it tells twins apart by their lines. */
  private nameTwin(shared: string, boot: number, line: number): string {
    const byLine = twinId(shared, `line ${line}`);
    if (this.partial) return byLine;
    const id = twinId(shared, boot);
    this.aliases.set(byLine, id);
    return id;
  }
}
