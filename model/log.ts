import type { FirmwareMode, Timing } from "./boot.js";
import type { Gap } from "./fact.js";
import type { Evidence } from "./finding.js";
import type { CommandLine } from "./installation.js";
import type { EventReport, UbootReport } from "./log-events.js";
import type { EndCourse, StartCourse } from "./course.js";

export interface LogEntry {
  /** Microseconds since the kernel started; for a line of a text log, see text-lines.ts. */
  monotonic: number;
  /** Microseconds since 1970; the kernel's buffer has none. */
  realtime: number | null;
  priority: number;
  /**
   * `kernel` is the kernel itself, `kmsg` a program that wrote to its buffer, `console` bare text such as a
   * loader's, and `journal` everything else.
   */
  channel: "kernel" | "kmsg" | "console" | "journal";
  identifier: string | null;
  pid: number | null;
  /** The unit that wrote the line, or that PID 1 wrote about. */
  unit: string | null;
  /** The kernel's name for the device concerned, such as `b8:0`. */
  device: string | null;
  message: string;
  /** Structured fields of PID 1, such as `MESSAGE_ID`. */
  fields: Partial<Record<string, string>> | null;
  source: string;
  line: number | null;
  /** Set where the agent or syslog folded a storm: how many lines this one stands for, itself included. */
  repeats?: number;
}

/** What a reader of a log is after. A store can leave the other lines out before it builds their entries. */
export interface MessageSearch {
  /** Every match holds one of these, in any case; empty if none can be named. */
  texts: string[];
  matches(message: string): boolean;
}

export interface Silence {
  from: number;
  until: number;
  before: Evidence;
  after: Evidence;
  /** Units that were starting all through it. */
  pending: string[];
  /** The pending unit whose end broke it. */
  endedBy: string | null;
}

export interface OrderingCycle {
  units: string[];
  /** The job that systemd deleted, such as `a.service/start`; null if it found none to delete. */
  dropped: string | null;
  evidence: Evidence[];
}

export interface UnitFailure {
  unit: string;
  /** Set where the log does not name the unit, and `unit` is its description. */
  described?: true;
  result: string | null;
  evidence: Evidence[];
}

/** What the kernel said of the platform. */
export interface KernelReport {
  release: string | null;
  commandLine: CommandLine | null;
  firmware: { mode: FirmwareMode; evidence: Evidence } | null;
  secureBoot: { enabled: boolean; evidence: Evidence } | null;
  runtimeServicesOff: Evidence | null;
  /** When the kernel handed over to the first program. */
  initStartedAt: number | null;
  trimQuirks: { model: string; quirks: string[]; evidence: Evidence }[];
}

/** What PID 1 said of start-up. Times are microseconds since the kernel started. */
export interface StartupReport {
  managerStartedAt: number | null;
  /** When the last of multi-user.target and graphical.target was reached. */
  usableAt: number | null;
  finished: { at: number; timing: Timing; evidence: Evidence } | null;
  emergency: Evidence | null;
  usrMountedLate: Evidence | null;
  failedUnits: UnitFailure[];
  failedJobs: UnitFailure[];
  cycles: OrderingCycle[];
}

/** All that the checks need of one boot's log. */
export interface LogSummary {
  /** Null if the journal was read; else why only the kernel's buffer was. */
  journalGap: Gap | null;
  startedAt: string | null;
  kernel: KernelReport;
  startup: StartupReport;
  silences: Silence[];
  /** From `udev-alias:` lines: a kernel name and its links under /dev. */
  aliases: { device: string; links: string[] }[];
  shutDownCleanly: boolean;
  start: StartCourse;
  end: EndCourse;
  /** Whether systemd's lines lack their time since the kernel started, so that silences do not show. */
  untimed: boolean;
  events: EventReport;
  uboot: UbootReport | null;
}
