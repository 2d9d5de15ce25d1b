import type { ExaminedBoot } from "../../model/facts.js";
import { quote, sh } from "./shell.js";

// Commands that must reach the boot which was judged, and that need not be the machine's current one.

/** The start of a journalctl command. Where no machine is named, the id may be a stand-in that no journal knows. */
export function journalOf({ boot }: ExaminedBoot): string {
  if (boot.ended === "running") return "journalctl -b";
  return boot.machine === null ? "journalctl -r" : sh`journalctl -b ${boot.id}`;
}

/** A bootwise command on the source that was read. Without it, the command would look at the reader's own machine. */
export function bootwiseIn(command: string, origin: ExaminedBoot["origin"] = []): string {
  return ["bootwise", command, ...origin.map(quote)].join(" ");
}

/** The same, on this very boot. */
export function bootwiseOn(
  command: "check" | "diff" | "logs" | "timing",
  { boot, origin, byOffset }: ExaminedBoot,
): string {
  const start = bootwiseIn(command, origin);
  return boot.ended === "running"
    ? start
    : `${start} ${byOffset ? `--boot ${boot.index}` : sh`--boot ${boot.id.slice(0, 8)}`}`;
}
