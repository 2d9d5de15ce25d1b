import type { LoggedUnit } from "../../../model/course.js";
import type { LogEntry } from "../../../model/log.js";
import { statedTime } from "../../../model/text-lines.js";
import type { UnitEvent } from "../manager-events.js";

const MOST_UNITS = 3000;
const SKIPPED = /\b(?:was|being) skipped\b|^Condition check resulted/;
export const BEGINS = /^(?:Starting|Mounting|Activating swap) (.+)\.\.\.$/;
export const ENDS = /^(?:Started|Finished|Mounted|Activated swap|Failed to (?:start|mount)) (.+)\.$/;

/** Pairs the beginning of each unit's start with its end. As in `systemd-analyze blame`, a later start wins. */
export class UnitLog {
  readonly prompts: number[] = [];
  private readonly units = new Map<string, LoggedUnit>();
  /** Until the journal runs, an older systemd names a unit by its description alone. */
  private readonly begunByDescription = new Map<string, number>();

  /** For an entry of PID 1. */
  read(entry: LogEntry, event: UnitEvent | null): void {
    const time = statedTime(entry);
    if (SKIPPED.test(entry.message) || this.units.size >= MOST_UNITS) return;
    if (!event) {
      const description = BEGINS.exec(entry.message)?.[1];
      if (description !== undefined && time !== null && this.begunByDescription.size < MOST_UNITS)
        this.begunByDescription.set(description, time);
      return;
    }
    const { type, unit: name } = event;
    // Waiting for a device is no start of it.
    if (name.endsWith(".device")) return;
    if (/^systemd-ask-password-\w+\.service$/.test(name) && time !== null && !this.units.has(name))
      this.prompts.push(time);
    const open = this.units.get(name);
    if (type === "starting") this.units.set(name, { name, start: time, end: null });
    else if (open) open.end ??= time;
    else if (type === "started")
      this.units.set(name, {
        name,
        start: this.begunByDescription.get(ENDS.exec(entry.message)?.[1] ?? "") ?? null,
        end: time,
      });
  }

  isStarting(name: string | undefined): boolean {
    return this.units.get(name ?? "")?.end === null;
  }

  report(): LoggedUnit[] {
    return [...this.units.values()];
  }
}
