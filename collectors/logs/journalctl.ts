import { CommandError, commandOutput, runCommand, runThroughFile } from "../../machine/command.js";
import type { BootStamp } from "../../model/boot.js";
import { GapError } from "../../model/fact.js";
import { damaged, notShown } from "../../model/gaps.js";
import type { LogEntry } from "../../model/log.js";
import { ExportParser, parseExport, type ExportRecord } from "./export-format.js";
import { stampOf, toLogEntry, WANTED_FIELDS, type Journal } from "./journal.js";

/** Up to this many, asking for each boot is quicker than `--list-boots`, which visits them all. */
const FEW_BOOTS = 5;
/** A firewall can log millions of lines. Before this many, a live check reads only the kernel's errors. */
const LIVE_KERNEL_LINES = 20_000;
const NO_SUCH_BOOT =
  /not available|No such boot|No journal boot entry|Cannot assign requested address|no persistent journal/i;

type HeldBoots = Map<string, { last: ExportRecord; entries: LogEntry[] }>;

/** The journal as journalctl reads it: this machine's, or the files in a folder. */
export class Journalctl implements Journal {
  private readonly scope: string[];
  private whole: Promise<HeldBoots | null> | undefined;

  constructor(
    private readonly folder: string | null,
    private readonly machineId: string | null,
    /** How many entries the files claim to have, if they are few enough to hold. */
    private readonly fewEntries: number | null = null,
  ) {
    this.scope = ["--no-pager", folder === null ? "--system" : `--directory=${folder}`];
  }

  async boots(recent = Infinity): Promise<BootStamp[]> {
    const held = await this.held();
    if (held) return [...held.values()].flatMap(({ last }) => stampOf(last) ?? []);
    const boots = recent <= FEW_BOOTS ? await this.recentBoots(recent) : await this.listBoots();
    if (boots.length > 0) return boots;
    throw new GapError(
      this.folder === null
        ? notShown("the journal is empty")
        : damaged(
            "journalctl finds no entry in the journal files: they are damaged, or from a newer systemd",
          ),
    );
  }

  async *entries(bootId: string): AsyncGenerator<LogEntry[]> {
    const held = await this.heldEntries(bootId);
    yield* held ? [held] : this.read([`_BOOT_ID=${bootId}`]);
  }

  async lastEntries(bootId: string, count: number): Promise<LogEntry[]> {
    const held = await this.heldEntries(bootId);
    if (held) return held.slice(-count);
    const entries: LogEntry[] = [];
    for await (const batch of this.read([`--lines=${count}`, `_BOOT_ID=${bootId}`])) entries.push(...batch);
    return entries;
  }

  async *kernelEntries(bootId: string): AsyncGenerator<LogEntry[]> {
    const kernel = [`_BOOT_ID=${bootId}`, "_TRANSPORT=kernel"];
    if (this.folder !== null) {
      const held = await this.heldEntries(bootId);
      yield* held ? [held.filter(({ channel }) => channel !== "journal")] : this.read(kernel);
      return;
    }
    const recent: LogEntry[] = [];
    for await (const batch of this.read([`--lines=${LIVE_KERNEL_LINES}`, ...kernel])) recent.push(...batch);
    if (recent.length >= LIVE_KERNEL_LINES) {
      const since = recent[0]?.monotonic ?? 0;
      for await (const batch of this.read(["--priority=err", ...kernel]))
        yield batch.filter(({ monotonic }) => monotonic < since);
    }
    yield recent;
  }

  private held(): Promise<HeldBoots | null> {
    return (this.whole ??= this.readWhole());
  }

  private async heldEntries(bootId: string): Promise<LogEntry[] | null> {
    const held = await this.held();
    return held && (held.get(bootId)?.entries ?? []);
  }

  /**
   * One journalctl for all boots. Where files are damaged, or disagree on the order of their boots, it leaves entries
   * out or mixes the boots. Then this is null, and each boot is asked for by its id.
   */
  private async readWhole(): Promise<HeldBoots | null> {
    if (!this.fewEntries) return null;
    const output = runThroughFile("journalctl", [...this.scope, "--output=export"]);
    const boots: HeldBoots = new Map();
    let [count, latest] = [0, ""];
    try {
      for await (const records of parse(output)) {
        if ((count += records.length) > this.fewEntries) return null;
        for (const record of records) {
          const id = record.fields._BOOT_ID ?? "";
          const boot = boots.get(id) ?? { last: record, entries: [] };
          if (id !== latest && boots.has(id)) return null;
          if (id !== latest) boots.set((latest = id), boot);
          boot.last = record;
          const entry = toLogEntry(record, "journal", null);
          if (entry) boot.entries.push(entry);
        }
      }
    } catch (error) {
      if (error instanceof CommandError) return null;
      throw error;
    }
    return count === this.fewEntries ? boots : null;
  }

  private async recentBoots(count: number): Promise<BootStamp[]> {
    const offsets = Array.from({ length: count }, (_, index) => count - 1 - index);
    const stamps = await Promise.all(offsets.map((offset) => this.stampAt(offset)));
    const found = stamps.flatMap((stamp) => stamp ?? []);
    return found.filter((stamp, index) => found.findIndex(({ id }) => id === stamp.id) === index);
  }

  private async stampAt(offset: number): Promise<BootStamp | null> {
    try {
      // A folder has no running boot, so its last one is that of its last entry.
      const which = offset === 0 ? [] : [`--boot=-${offset}`];
      for await (const [record] of this.records(["--lines=1", ...which])) if (record) return stampOf(record);
      return null;
    } catch (error) {
      if (error instanceof CommandError && NO_SUCH_BOOT.test(error.errors)) return null;
      throw error;
    }
  }

  private async listBoots(): Promise<BootStamp[]> {
    const table = await commandOutput("journalctl", [...this.scope, "--list-boots"]).catch(
      (error: unknown) => {
        if (error instanceof CommandError && NO_SUCH_BOOT.test(error.errors)) return "";
        throw explain(error);
      },
    );
    return [...table.matchAll(/^\s*-?\d+ ([0-9a-f]{32})(?: \w+ ([\d-]{10}) ([\d:]{8}) UTC)?/gm)].map(
      ([, id = "", day, time]) => ({
        id,
        machine: this.machineId,
        startedAt: day && time ? `${day}T${time}Z` : null,
      }),
    );
  }

  private async *read(args: string[]): AsyncGenerator<LogEntry[]> {
    for await (const records of this.records(args))
      yield records.flatMap((record) => toLogEntry(record, "journal", null) ?? []);
  }

  /** Asking for fewer fields with `--output-fields` takes twice as long. */
  private async *records(args: string[]): AsyncGenerator<ExportRecord[]> {
    const output = runCommand("journalctl", [...this.scope, "--output=export", ...args]);
    try {
      yield* parse(output);
    } catch (error) {
      throw explain(error);
    }
  }
}

function parse(output: AsyncIterable<Buffer>): AsyncGenerator<ExportRecord[]> {
  return parseExport(output, new ExportParser("journalctl's output", WANTED_FIELDS));
}

function explain(error: unknown): unknown {
  if (!(error instanceof CommandError) || !/insufficient permissions|Permission denied/.test(error.errors))
    return error;
  return new GapError({
    cause: "permission",
    reason: "the system journal cannot be read by this user",
    remedy: "To read the journal, be root or in the group systemd-journal.",
  });
}
