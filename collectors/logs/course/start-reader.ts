import type { LoggedWarning, Pause, StartCourse } from "../../../model/course.js";
import type { LogEntry } from "../../../model/log.js";
import { NO_PRIORITY, statedTime } from "../../../model/text-lines.js";
import { quoteEntry } from "../evidence.js";
import { isFromManager, type UnitEvent } from "../manager-events.js";
import { UnitLog } from "./unit-log.js";
import { WallTimes } from "./wall-times.js";
import { warningPattern } from "./warning-pattern.js";

const WARNING = 4;
const MOST = { pauses: 5, initcalls: 10, warnings: 500, cards: 256 };
const LEAST_PAUSE_USEC = 100_000;
/** Lines stamped earlier than this were written before the kernel had a clock, whose first reading can jump. */
export const CLOCK_STARTED_USEC = 1000;

/** Notes what, of a boot's start-up, is timed or compared with other boots. */
export class StartReader {
  private readonly units = new UnitLog();
  private readonly wallTimes = new WallTimes();
  private readonly warnings = new Map<string, LoggedWarning>();
  private readonly cards = new Map<string, string>();
  private pauses: Pause[] = [];
  private initcalls: StartCourse["initcalls"] = [];
  private firmwareVersion: string | null = null;
  private lastOfKernel: LogEntry | null = null;
  private managerStarted = false;
  private prioritiesKnown = true;

  /** `finished` is true for the few seconds after start-up, which two boots do not spend alike. */
  read(entry: LogEntry, event: UnitEvent | null, finished: boolean): void {
    const fromManager = isFromManager(entry);
    if (fromManager && (!finished || this.units.isStarting(event?.unit))) this.units.read(entry, event);
    if (finished) return;
    if (fromManager) this.wallTimes.read(entry);
    if (entry.channel !== "journal" && !this.managerStarted) this.readPause(entry);
    this.managerStarted ||= fromManager;
    if (entry.channel === "kernel") this.readKernel(entry.message);
    this.readWarning(entry);
  }

  report(): StartCourse {
    return {
      units: this.units.report(),
      wallTimes: this.wallTimes.report(),
      prompts: this.units.prompts,
      kernelPauses: this.pauses,
      initcalls: this.initcalls,
      warnings:
        this.prioritiesKnown && this.warnings.size < MOST.warnings ? [...this.warnings.values()] : null,
      firmwareVersion: this.firmwareVersion,
      cards: [...this.cards].map(([bus, name]) => ({ bus, name })),
    };
  }

  private readPause(entry: LogEntry): void {
    const previous = this.lastOfKernel;
    const until = statedTime(entry);
    if (until === null) return;
    this.lastOfKernel = entry;
    const from = previous && statedTime(previous);
    if (!previous || from === null || from < CLOCK_STARTED_USEC || until - from < LEAST_PAUSE_USEC) return;
    const pause = { from, until, before: quoteEntry(previous), after: quoteEntry(entry) };
    this.pauses = [...this.pauses, pause]
      .sort((a, b) => b.until - b.from - (a.until - a.from))
      .slice(0, MOST.pauses);
  }

  private readKernel(message: string): void {
    if (message.startsWith("initcall ")) this.readInitcall(message);
    if (message.startsWith("DMI: ")) this.firmwareVersion ??= /, BIOS (.+)$/.exec(message)?.[1] ?? null;
    if (!message.includes(": renamed from ")) return;
    const [, bus, card] = /^\S+ (\S+) (\S+): renamed from /.exec(message) ?? [];
    if (bus && card && this.cards.size < MOST.cards) this.cards.set(bus, card);
  }

  private readInitcall(message: string): void {
    const [, name, usecs] =
      /^initcall ([\w.]+)\S*(?: \[\w+\])? returned -?\d+ after (\d+) usecs/.exec(message) ?? [];
    if (name === undefined || !(Number(usecs) > 0)) return;
    this.initcalls = [...this.initcalls, { name, duration: Number(usecs) }]
      .sort((a, b) => b.duration - a.duration)
      .slice(0, MOST.initcalls);
  }

  private readWarning({ priority, channel, identifier, message }: LogEntry): void {
    if (priority === NO_PRIORITY) this.prioritiesKnown = false;
    if (priority === NO_PRIORITY || priority > WARNING || this.warnings.size >= MOST.warnings) return;
    const text = `${identifier ?? "unknown"}: ${message.slice(0, 300)}`;
    const pattern = warningPattern(text);
    if (!this.warnings.has(pattern))
      this.warnings.set(pattern, { pattern, fromKernel: channel === "kernel", text });
  }
}
