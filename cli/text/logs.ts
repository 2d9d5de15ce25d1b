import type { LogEntry } from "../../model/log.js";
import { statedTime } from "../../model/text-lines.js";
import { seconds } from "../../model/units-of-measure.js";
import type { Selected } from "../../pipeline/select-boots.js";
import { printable } from "../../model/printable.js";
import type { Style } from "./style.js";

const TIME_WIDTH = 12;

export function renderBootHeading({ stamp, index }: Selected, { paint }: Style): string {
  return paint.bold(`-- Boot ${index} (${printable(stamp.id)}) --`);
}

/** One line, never wrapped, so that it can be searched and copied. */
export function renderEntry(entry: LogEntry, { paint }: Style): string {
  const { identifier, pid, priority, message, line, repeats = 1 } = entry;
  const time = statedTime(entry);
  // Evidence cites a line without a time by its number.
  const stamp = `[${(time === null ? (line === null ? "" : `line ${line}`) : seconds(time).toFixed(6)).padStart(TIME_WIDTH)}]`;
  const writer = identifier === null ? "" : printable(`${identifier}${pid === null ? "" : `[${pid}]`}: `);
  const alarming = (text: string): string => paint.bold(paint.red(text));
  const colours = [alarming, alarming, alarming, paint.red, paint.yellow, paint.bold, String, paint.dim];
  const text = (colours[priority] ?? String)(printable(message));
  return `${paint.dim(stamp)} ${writer}${text}${repeats > 1 ? paint.dim(` (${repeats} times)`) : ""}`;
}
