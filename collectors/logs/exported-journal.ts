import type { Machine } from "../../machine/machine.js";
import type { BootStamp } from "../../model/boot.js";
import { GapError } from "../../model/fact.js";
import { damaged } from "../../model/gaps.js";
import type { LogEntry } from "../../model/log.js";
import { ExportParser, parseExport, type ExportRecord } from "./export-format.js";
import { HELD_ENTRIES, stampOf, toLogEntry, WANTED_FIELDS, type Journal } from "./journal.js";

interface Span {
  stamp: BootStamp;
  first: ExportRecord;
  lastOffset: number;
}

/** A journal saved in export format. One pass notes where each boot lies, so that a long one need not be held. */
export class ExportedJournal implements Journal {
  private spans: Promise<Map<string, Span>> | null = null;
  /** Each boot's entries, while they are few. */
  private held: Map<string, LogEntry[]> | null = new Map();

  constructor(
    private readonly machine: Machine,
    private readonly path: string,
  ) {}

  async boots(): Promise<BootStamp[]> {
    return [...(await this.index()).values()].map(({ stamp }) => stamp);
  }

  async *entries(bootId: string): AsyncGenerator<LogEntry[]> {
    const span = (await this.index()).get(bootId);
    if (!span) return;
    const id = span.first.fields._BOOT_ID;
    if (this.held) {
      yield this.held.get(id ?? "") ?? [];
      return;
    }
    for await (const records of this.records(span.first.offset, span.first.firstLine)) {
      const entries: LogEntry[] = [];
      for (const record of records) {
        const entry = record.fields._BOOT_ID === id && toLogEntry(record, this.path, record.messageLine);
        if (entry) entries.push(entry);
      }
      yield entries;
      if ((records.at(-1)?.offset ?? -1) >= span.lastOffset) return;
    }
  }

  async lastEntries(bootId: string, count: number): Promise<LogEntry[]> {
    let last: LogEntry[] = [];
    for await (const batch of this.entries(bootId)) last = [...last, ...batch].slice(-count);
    return last;
  }

  async *kernelEntries(bootId: string): AsyncGenerator<LogEntry[]> {
    for await (const batch of this.entries(bootId)) yield batch.filter(({ channel }) => channel === "kernel");
  }

  private index(): Promise<Map<string, Span>> {
    return (this.spans ??= this.findSpans());
  }

  private async findSpans(): Promise<Map<string, Span>> {
    const spans = new Map<string, Span>();
    let count = 0;
    for await (const records of this.records(0, 1)) {
      if ((count += records.length) > HELD_ENTRIES) this.held = null;
      for (const record of records) {
        this.hold(record);
        const known = spans.get(record.fields._BOOT_ID ?? "");
        const stamp = known ? null : stampOf(record);
        if (known) known.lastOffset = record.offset;
        if (stamp) spans.set(stamp.id, { stamp, first: record, lastOffset: record.offset });
      }
    }
    if (spans.size === 0) throw new GapError(damaged(`${this.path} holds no journal entry`));
    return spans;
  }

  private hold(record: ExportRecord): void {
    const entry = this.held && toLogEntry(record, this.path, record.messageLine);
    if (!entry) return;
    const id = record.fields._BOOT_ID ?? "";
    const earlier = this.held?.get(id);
    if (earlier) earlier.push(entry);
    else this.held?.set(id, [entry]);
  }

  private records(offset: number, line: number): AsyncGenerator<ExportRecord[]> {
    return parseExport(
      this.machine.stream(this.path, offset),
      new ExportParser(this.path, WANTED_FIELDS, offset, line),
    );
  }
}
