import { bootwiseIn } from "../../analyzers/advice/this-boot.js";
import { isProblem } from "../../analyzers/summary/boot.js";
import { listOf } from "../../analyzers/wording.js";
import type { Boot } from "../../model/boot.js";
import { valueOf } from "../../model/fact.js";
import type { JudgedBoot } from "../../pipeline/examine.js";
import { pointTo } from "./point-to.js";
import type { Style } from "./style.js";

/** The commands that answer what a check of one boot leaves open. */
export function renderPointers(judged: JudgedBoot, { width }: Style): string[] {
  const { boot, facts, findings, recent, origin } = judged;
  // How the boot just before ended is shutdown.previous's to tell.
  const troubles = recent.flatMap((other) => troubleOf(other, other !== recent.at(-1)) ?? []);
  const hasNextBoot = boot.ended === "running" && !valueOf(facts.system)?.container;
  // Preflight never reads a history, and takes no --db.
  const source = origin?.[0] === "--db" ? [] : origin;
  return [
    ...(troubles.length > 0
      ? pointTo(`Earlier, ${listOf(troubles)}:`, bootwiseIn("boots", origin), width)
      : []),
    ...(hasNextBoot && !findings.some(isProblem)
      ? pointTo("Will the next boot come up?", bootwiseIn("preflight", source), width)
      : []),
  ];
}

function troubleOf({ index, outcome, ended }: Boot, withEnd: boolean): string | null {
  if (withEnd && ended === "panic") return `boot ${index} panicked`;
  if (outcome === "emergency") return `boot ${index} fell into emergency mode`;
  return withEnd && ended === "unclean" ? `boot ${index} had no shutdown` : null;
}
