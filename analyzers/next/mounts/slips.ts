import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { nearestOf } from "../mount-options/nearest.js";
import { lineOf } from "./flaw.js";

const USUAL_TYPE = /^(?:ext[234]|xfs|btrfs|vfat|exfat|f2fs|ntfs(?:3|-3g)?|cifs|nfs4?|tmpfs)$/;
/** Real options that are one slip away from one that is looked for. */
const LOOKALIKES = ["notail", "rbind"];

/** A line's words. systemd takes the first four, and says nothing of the rest. */
function wordsOf({ evidence: { source, text } }: FstabEntry): string[] {
  return source === "/etc/fstab" ? text.replace(/ #.*/, "").split(" ") : [];
}

/** The fix for an option that is in the line, but misspelt or cut off by a space; null if it is not there at all. */
export function mendSlip(entry: FstabEntry, wanted: string): string | null {
  const typo = entry.options.find((option) => !LOOKALIKES.includes(option) && nearestOf(option, [wanted]));
  if (typo !== undefined) return note(`Replace ${typo} with ${wanted} in ${lineOf(entry)}.`);
  const rest = wordsOf(entry).slice(3);
  const end = rest.findIndex((word) => /^\d+$/.test(word));
  const meant = (end < 0 ? rest : rest.slice(0, end)).flatMap((word) => word.split(",")).filter(Boolean);
  return meant.includes(wanted) && !entry.options.includes(wanted)
    ? note(
        `A space ends the options, so ${wanted} is not read. Write ${meant.join(",")} in ${lineOf(entry)}.`,
      )
    : null;
}

/** A source with a space in it pushes the mount point out of its column. This is what was meant. */
export function splitSource(entry: FstabEntry): { point: string; fix: string } | null {
  if (entry.point.startsWith("/") || entry.type === "swap") return null;
  const words = wordsOf(entry);
  const at = words.findIndex(
    (word, position) => position > 1 && (word.startsWith("/") || words[position + 1] === "swap"),
  );
  const point = words[at];
  return point === undefined ? null : { point, fix: escapeSpaces(words.slice(0, at), entry) };
}

/** The fix for a mount point with a space in it, whose second word is taken for the type. */
export function mendSplitPoint(entry: FstabEntry): string | null {
  const words = wordsOf(entry);
  const at = words.findIndex((word, position) => position > 1 && USUAL_TYPE.test(word));
  // What has options or numbers in their columns is a whole line, with a remark after it.
  const isWhole = words.slice(3, at).some((word) => /[,=]|^(?:defaults|\d)$/.test(word));
  const hasOptions = /^[a-z_]/i.test(words[at + 1] ?? "");
  return at > 2 && hasOptions && !isWhole ? escapeSpaces(words.slice(1, at), entry) : null;
}

function escapeSpaces(words: string[], entry: FstabEntry): string {
  const field = words.join("\\040").replace(/^(\w+=)?(["'])(.*)\2$/, "$1$3");
  return note(`A space within a field is written \\040, even in quotes. Write ${field} in ${lineOf(entry)}.`);
}
