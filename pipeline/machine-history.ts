import { createHash } from "node:crypto";
import type { LookUp } from "../collectors/collector.js";
import { ALL_STATE_FACTS, snapshot, STATE_FACTS } from "../collectors/index.js";
import { mergeReadings, readStartAndEnd, summarizeBatches } from "../collectors/logs/boot-log.js";
import { isoSeconds, type Journal } from "../collectors/logs/journal.js";
import { readKmsg } from "../collectors/logs/kmsg.js";
import { interleave } from "../collectors/logs/merge.js";
import { openJournal } from "../collectors/logs/open-journal.js";
import type { Machine } from "../machine/machine.js";
import type { BootStamp } from "../model/boot.js";
import { InputError } from "../model/errors.js";
import { known, missing, need, valueOf, type Fact, type Gap } from "../model/fact.js";
import type { FactName, Facts } from "../model/facts.js";
import { damaged, gapOf, notShown } from "../model/gaps.js";
import type { System } from "../model/installation.js";
import type { LogEntry, LogSummary } from "../model/log.js";
import type { FullLog, History } from "./history.js";
import { collectCrashRecords } from "../collectors/crash/records.js";
import { damagedJournalFiles } from "../machine/journal-damage.js";
import { journalFilesOf } from "../machine/journal-files.js";
import type { CrashRecord } from "../model/ending.js";
import { crashRecordsOf, endingOf } from "./journal-ending.js";

const NOT_IN_JOURNAL = notShown("the journal has no entry of this boot");

/** A live or saved machine: its state belongs to its latest boot, and its journal tells of the others. */
export async function machineHistory(machine: Machine): Promise<History> {
  const lookUp = snapshot(machine);
  const system = need(await lookUp("system"));
  const journal = await tolerate(() => openJournal(machine, system));
  const current = await currentBoot(system, journal, lookUp);
  return new MachineHistory(machine, lookUp, journal, current);
}

class MachineHistory implements History {
  private listed: { recent: number; boots: Promise<BootStamp[]> } | null = null;
  private crashRecords: CrashRecord[] | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly lookUp: LookUp,
    private readonly journal: Fact<Journal>,
    private readonly current: BootStamp,
  ) {}

  boots(recent = Infinity): Promise<BootStamp[]> {
    if (!this.listed || this.listed.recent < recent) this.listed = { recent, boots: this.list(recent) };
    return this.listed.boots;
  }

  prepare(): void {
    for (const name of STATE_FACTS) void this.lookUp(name);
  }

  async damage(thorough: boolean): Promise<string[]> {
    const files = valueOf(await tolerate(() => journalFilesOf(this.machine, this.current.machine))) ?? [];
    return damagedJournalFiles(this.machine, files, thorough);
  }

  private async list(recent: number): Promise<BootStamp[]> {
    const { current } = this;
    const logged =
      recent === 1 ? [] : (valueOf(await tolerate(() => need(this.journal).boots(recent))) ?? []);
    const earlier = logged
      .filter(({ id }) => id !== current.id)
      .map((boot) => ({ ...boot, machine: boot.machine ?? current.machine }));
    return [...earlier, current];
  }

  async facts(bootId: string, names?: FactName[], brief = false): Promise<Facts> {
    const wanted = (name: FactName): boolean => names?.includes(name) ?? true;
    const state = bootId === this.current.id ? (names ? ALL_STATE_FACTS.filter(wanted) : STATE_FACTS) : [];
    const facts = state.map(async (name): Promise<[FactName, unknown]> => [name, await this.lookUp(name)]);
    const logged =
      wanted("log") || (wanted("ending") && bootId !== this.current.id)
        ? this.logFacts(bootId, brief)
        : Promise.resolve({});
    return { ...Object.fromEntries(await Promise.all(facts)), ...(await logged) };
  }

  async fullLog(bootId: string): Promise<FullLog> {
    const kmsg = await this.besideJournal(bootId);
    const journal = await this.readableJournal();
    return {
      readings: [[valueOf(kmsg) ?? []], ...(journal.known ? [journal.value.entries(bootId)] : [])],
      gap: gapFor(journal, kmsg),
    };
  }

  private async logFacts(bootId: string, brief: boolean): Promise<Facts> {
    const log = await this.summary(bootId, brief);
    if (bootId === this.current.id || !log.known) return { log };
    const ending = endingOf(log.value.shutDownCleanly, await this.crashesOf(bootId));
    // The shutdown may be in the file that cannot be read.
    const [damage] = ending.how === "unclean" ? await this.damage(false) : [];
    return { log, ending: damage === undefined ? known(ending) : missing(damaged(damage)) };
  }

  private async crashesOf(bootId: string): Promise<CrashRecord[]> {
    const records = (this.crashRecords ??= collectCrashRecords(this.machine));
    const boots = async (): Promise<BootStamp[]> => {
      const near = await this.boots(2);
      return near.some(({ id }) => id === bootId) ? near : this.boots();
    };
    return valueOf(await tolerate(() => crashRecordsOf(bootId, records, need(this.journal), boots))) ?? [];
  }

  private async summary(bootId: string, brief: boolean): Promise<Fact<LogSummary>> {
    const running = this.machine.live && bootId === this.current.id;
    const readings = await tolerate(() => readStartAndEnd(need(this.journal), bootId, running));
    const kmsg = await this.besideJournal(bootId);
    const entries = valueOf(readings) ?? [];
    const journal =
      readings.known && entries.every(({ length }) => length === 0) ? await this.readableJournal() : readings;
    const buffered = valueOf(kmsg) ?? [];
    // A buffer that still has its first lines has all the later ones too.
    const skipped =
      entries.length > 1 &&
      !buffered.slice(0, 50).some(({ message }) => message.startsWith("Linux version "));
    return tolerate(async () => {
      const later = skipped && !brief ? need(this.journal).kernelEntries(bootId) : [];
      const lines = interleave(mergeReadings([buffered, ...entries]), later);
      return need(await summarizeBatches(lines, gapFor(journal, kmsg)));
    });
  }

  /** The kernel's own copy of its lines: the running boot's buffer, or what an earlier one left when it crashed. */
  private besideJournal(bootId: string): Promise<Fact<LogEntry[]>> {
    return tolerate(async () =>
      bootId === this.current.id
        ? readKmsg(this.machine)
        : (await this.crashesOf(bootId)).flatMap(({ lines }) => lines),
    );
  }

  /** The journal, if it yields any entry at all. */
  private readableJournal(): Promise<Fact<Journal>> {
    return tolerate(async () => {
      await need(this.journal).boots(1);
      return need(this.journal);
    });
  }
}

function gapFor(journal: Fact<unknown>, kmsg: Fact<unknown>): Gap {
  if (journal.known) return NOT_IN_JOURNAL;
  // Without systemd the kernel's buffer is the only log, so what keeps us from it matters more.
  return journal.gap.cause === "no-systemd" && !kmsg.known ? kmsg.gap : journal.gap;
}

async function currentBoot(system: System, journal: Fact<Journal>, lookUp: LookUp): Promise<BootStamp> {
  const identified = system.bootId !== null && system.machineId !== null;
  const logged = identified ? undefined : valueOf(await tolerate(() => need(journal).boots(1)))?.at(-1);
  const { takenAt, uptimeSeconds } = system;
  const startedAt =
    takenAt && uptimeSeconds !== null ? isoSeconds(Date.parse(takenAt) * 1000 - uptimeSeconds * 1e6) : null;
  const id = system.bootId ?? logged?.id ?? (await standInId(lookUp));
  return {
    id,
    machine: system.machineId ?? logged?.machine ?? null,
    startedAt: startedAt ?? (logged?.id === id ? logged.startedAt : null),
  };
}

/** The same for the same content, however it was packed. */
async function standInId(lookUp: LookUp): Promise<string> {
  const facts = await Promise.all(STATE_FACTS.map((name) => lookUp(name)));
  return createHash("sha256").update(JSON.stringify(facts)).digest("hex").slice(0, 32);
}

async function tolerate<T>(read: () => T | Promise<T>): Promise<Fact<T>> {
  try {
    return known(await read());
  } catch (error) {
    if (error instanceof InputError) throw error;
    return missing(gapOf(error, "the reader of logs"));
  }
}
