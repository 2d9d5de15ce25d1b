import type { StartCourse } from "../../../model/course.js";
import type { LogEntry } from "../../../model/log.js";
import { statedTime } from "../../../model/text-lines.js";
import { BEGINS, ENDS } from "./unit-log.js";

const MOST = { pending: 3000, kept: 10 };
/** Most logs give whole seconds, so anything shorter may be no time at all. */
const LEAST_USEC = 2e6;
/** Anything longer is more likely a clock that was set. */
const MOST_USEC = 1800e6;

/** Times the slowest units in a log that has only the time of day, as journalctl and syslog give it. */
export class WallTimes {
  private readonly begun = new Map<string, LogEntry>();
  private slowest: NonNullable<StartCourse["wallTimes"]> = [];

  /** For an entry of PID 1. */
  read(entry: LogEntry): void {
    if (entry.channel !== "journal" || statedTime(entry) !== null) return;
    const starting = BEGINS.exec(entry.message)?.[1];
    if (starting !== undefined && this.begun.size < MOST.pending) this.begun.set(starting, entry);
    const title = ENDS.exec(entry.message)?.[1] ?? "";
    const first = this.begun.get(title);
    if (!first) return;
    this.begun.delete(title);
    const duration =
      entry.realtime !== null && first.realtime !== null
        ? entry.realtime - first.realtime
        : Math.round((entry.monotonic - first.monotonic) / 1e6) * 1e6;
    if (duration < LEAST_USEC || duration > MOST_USEC) return;
    const name = /^(\S+\.[a-z]+) - /.exec(title)?.[1] ?? title;
    this.slowest = [...this.slowest.filter((other) => other.name !== name), { name, duration }]
      .sort((a, b) => b.duration - a.duration)
      .slice(0, MOST.kept);
  }

  report(): StartCourse["wallTimes"] {
    return this.slowest.length > 0 ? this.slowest : undefined;
  }
}
