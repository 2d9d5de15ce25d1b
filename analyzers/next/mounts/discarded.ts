import { valueOf } from "../../../model/fact.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { info, warn, type Verdict } from "../../check.js";
import { hasSystemd, lineOf, type Surroundings } from "./flaw.js";
import { outcomeWithoutRemount } from "./root-line.js";
import { splitSource } from "./slips.js";
import { weightOf } from "./weight.js";

/** systemd drops a line whose mount point has no slash, and only logs that. */
export function judgeDiscarded(entry: FstabEntry, around: Surroundings): Verdict | null {
  const { point, type, evidence } = entry;
  if (point.includes("/") || type === "swap" || type === "ignore") return null;
  const meant = splitSource(entry);
  // mount(8), which other inits run, takes a relative mount point.
  if (!meant && !hasSystemd(around)) return null;
  const isIdle = weightOf({ ...entry, point: `/${point}` }) === "ignored" || /\bnoauto\b/.test(evidence.text);
  const wanted = meant?.point.startsWith("/") ? meant.point : null;
  const isLost = wanted !== null && !valueOf(around.facts.fstab)?.some((other) => other.point === wanted);
  const outcome = !isLost
    ? ""
    : `; ${wanted === "/" ? outcomeWithoutRemount(around) : `${wanted} is not mounted`}`;
  return (isIdle ? info : warn)({
    subject: wanted ?? entry.device,
    summary: `The boot ignores ${lineOf(entry)}, since its second field, ${point}, is no mount point${outcome}.`,
    evidence: [evidence],
    fix: [meant?.fix ?? note(`Give ${lineOf(entry)} a mount point that starts with /, or remove it.`)],
  });
}
