import type { Evidence } from "./finding.js";

// How one boot went, as far as other boots are compared with it. Times are microseconds since the kernel started.

export interface LoggedUnit {
  name: string;
  /** Null for a unit that was up at once, of which systemd logs no beginning. */
  start: number | null;
  /** Null if it was still starting when the log, or start-up, ended. */
  end: number | null;
}

export interface Pause {
  from: number;
  until: number;
  before: Evidence;
  after: Evidence;
}

export interface LoggedWarning {
  /** The message with its numbers and addresses taken out. */
  pattern: string;
  fromKernel: boolean;
  text: string;
}

export interface StartCourse {
  units: LoggedUnit[];
  /** The slowest units, where the log has only the time of day. A name may be a description. */
  wallTimes?: { name: string; duration: number }[];
  /** When systemd began to ask for a passphrase. */
  prompts: number[];
  /** The longest, longest first. */
  kernelPauses: Pause[];
  initcalls: { name: string; duration: number }[];
  /** Null where the log gives no priorities, or has too many warnings to list. */
  warnings: LoggedWarning[] | null;
  firmwareVersion: string | null;
  /** The names that udev gave to the cards at these addresses. */
  cards: { bus: string; name: string }[];
}

/** A unit that kept a shutdown waiting. */
export interface Hold {
  unit: string;
  duration: number | null;
  how: "slow" | "killed" | "never-stopped";
  evidence: Evidence;
}

export interface EndCourse {
  lastLines: Evidence[];
  /** Of the last line, in microseconds since 1970. */
  lastTime: number | null;
  /** Whether this kind of log would show one: the kernel's lines alone do not. */
  showsShutdown: boolean;
  shutdownBegan: boolean;
  holds: Hold[];
}
