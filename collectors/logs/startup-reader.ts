import type { Evidence } from "../../model/finding.js";
import type { LogEntry, OrderingCycle, StartupReport, UnitFailure } from "../../model/log.js";
import { isFromText } from "../../model/text-lines.js";
import { quoteEntry } from "./evidence.js";
import { parseFinishMessage } from "./finish-message.js";
import { ENDS } from "./course/unit-log.js";
import { failedDescription, isFromManager, unitEventOf, type UnitEvent } from "./manager-events.js";

const EMERGENCY_UNITS = [
  "emergency.target",
  "emergency.service",
  "rescue.target",
  "dracut-emergency.service",
];
const USABLE_TARGETS = ["multi-user.target", "graphical.target"];
const LINES_PER_UNIT = 2;
const MAX_CYCLES = 100;
const MOST_DESCRIBED = 100;

/** Follows PID 1 through start-up. */
export class StartupReader {
  /** Units whose start has begun and not ended. */
  readonly pending = new Set<string>();
  private readonly seen: Omit<StartupReport, "failedUnits" | "failedJobs"> = {
    managerStartedAt: null,
    usableAt: null,
    finished: null,
    emergency: null,
    usrMountedLate: null,
    cycles: [],
  };
  private readonly failedUnits = new Map<string, UnitFailure>();
  private readonly failedJobs = new Map<string, UnitFailure>();
  /** Failures that give only a description. They count where the lines that would name them are left out, as by `-p err`. */
  private readonly described = new Map<string, UnitFailure>();
  private namesFailures = false;
  private previous: LogEntry | null = null;
  private readonly lastWords = new Map<string, LogEntry[]>();
  private openCycle: OrderingCycle | null = null;

  get finishedAt(): number | null {
    return this.seen.finished?.at ?? null;
  }

  report(): StartupReport {
    return {
      ...this.seen,
      failedUnits: [...this.failedUnits.values(), ...(this.namesFailures ? [] : this.described.values())],
      failedJobs: [...this.failedJobs.values()],
    };
  }

  /** Returns what happened to a unit, if the entry tells. */
  read(entry: LogEntry): UnitEvent | null {
    const fromManager = isFromManager(entry);
    if (entry.unit !== null && (!fromManager || entry.message.includes("rocess exited"))) {
      this.lastWords.set(
        entry.unit,
        [...(this.lastWords.get(entry.unit) ?? []), entry].slice(-LINES_PER_UNIT),
      );
    }
    if (!fromManager) return null;

    const { seen } = this;
    if (/^systemd \S+ running in system mode/.test(entry.message)) seen.managerStartedAt ??= entry.monotonic;
    if (entry.message.startsWith("/usr appears to be on its own file"))
      seen.usrMountedLate = quoteEntry(entry);
    const timing = seen.finished ? null : parseFinishMessage(entry);
    if (timing) seen.finished = { at: entry.monotonic, timing, evidence: quoteEntry(entry) };
    this.readCycle(entry);
    const event = unitEventOf(entry);
    if (event) this.apply(event, entry);
    else if (isFromText(entry)) this.readDescribed(entry);
    this.previous = entry;
    return event;
  }

  private readDescribed(entry: LogEntry): void {
    const unit = failedDescription(entry.message);
    if (unit === undefined) {
      if (this.described.size > 0) this.described.delete(ENDS.exec(entry.message)?.[1] ?? "");
    } else if (this.described.size < MOST_DESCRIBED)
      this.described.set(unit, { unit, described: true, result: null, evidence: [quoteEntry(entry)] });
  }

  /** Without fields, the line before is all that tells more of a failure. */
  private wordsBefore(unit: string, entry: LogEntry): LogEntry[] {
    const { previous } = this;
    if (!isFromText(entry) || !previous) return this.lastWords.get(unit) ?? [];
    const announced = entry.message.startsWith("See ") && failedDescription(previous.message) !== undefined;
    return announced || previous.message.startsWith(`${unit}: `) ? [previous] : [];
  }

  private apply({ type, unit, result }: UnitEvent, entry: LogEntry): void {
    if (type === "starting") this.pending.add(unit);
    else this.pending.delete(unit);

    if (type === "failed") {
      this.namesFailures ||= !entry.message.startsWith("Failed to ");
      const evidence: Evidence[] = [...this.wordsBefore(unit, entry), entry].map(quoteEntry);
      this.failedUnits.set(unit, {
        unit,
        result: result ?? this.failedUnits.get(unit)?.result ?? null,
        evidence,
      });
    } else if (type === "job-failed") {
      if (!this.failedJobs.has(unit))
        this.failedJobs.set(unit, { unit, result, evidence: [quoteEntry(entry)] });
    } else if (type === "started") {
      this.failedUnits.delete(unit);
      this.failedJobs.delete(unit);
    }

    if (this.seen.finished || type === "failed" || type === "job-failed") return;
    if (EMERGENCY_UNITS.includes(unit)) this.seen.emergency ??= quoteEntry(entry);
    if (type === "started" && USABLE_TARGETS.includes(unit)) this.seen.usableAt = entry.monotonic;
  }

  private readCycle(entry: LogEntry): void {
    const { message } = entry;
    if (
      !message.includes("ordering cycle") &&
      !message.includes("Found dependency on") &&
      !message.includes("Unable to break cycle")
    )
      return;
    const steps = /Found (?:ordering cycle|dependency)(?: on|:) (.*)/.exec(message)?.[1];
    if (message.includes("Found ordering cycle") && this.seen.cycles.length < MAX_CYCLES) {
      this.openCycle = { units: [], dropped: null, evidence: [] };
      this.seen.cycles.push(this.openCycle);
    }
    const cycle = this.openCycle;
    if (!cycle) return;
    cycle.evidence.push(quoteEntry(entry));
    // Recent releases name the whole cycle in one line, older ones a job a line.
    const units = (steps ?? "").split(" ").flatMap((word) => /^(.+)\/[a-z-]+$/.exec(word)?.[1] ?? []);
    cycle.units = [...new Set([...cycle.units, ...units])];
    cycle.dropped = /Job (\S+) deleted to break/.exec(message)?.[1] ?? null;
    if (cycle.dropped !== null || message.includes("Unable to break cycle")) this.openCycle = null;
  }
}
