import { printable } from "../../model/printable.js";
import { wrap } from "./layout.js";

/** The command is never wrapped, so that it can be pasted. */
export function pointTo(lead: string, command: string, width: number): string[] {
  return lead.length + command.length < width
    ? [`${lead} ${printable(command)}`]
    : [...wrap(lead, width), `  ${printable(command)}`];
}
