import type { Answer } from "../../model/dashboard.js";
import type { Finding } from "../../model/finding.js";
import type { ChainLink, Preflight } from "../../model/preflight.js";
import { leavesRootReadOnly } from "../next/mounts/root-line.js";

export function nextBootAnswer(preflight: Preflight): Answer {
  const { verdict } = preflight;
  const caveat = caveatOf(preflight);
  if (verdict === "go") return { status: "pass", text: `Go: the next boot should come up.${caveat}` };
  if (verdict === "no-go") return { status: "fail", text: "No-go: the next boot will not come up." };
  return { status: "unknown", text: `Undecided: not every link of the next boot could be checked.${caveat}` };
}

/** A sentence to append to the verdict, for a boot that comes up and is of little use. */
export function caveatOf({ findings }: Preflight): string {
  return findings.some(leavesRootReadOnly) ? " The root may stay read-only." : "";
}

export function findingsOfLink({ findings }: Preflight, link: ChainLink): Finding[] {
  return findings.filter(({ check }) => link.checks.includes(check));
}

/** Those that belong to no link of the chain, and have something to say. */
export function otherFindings({ findings, chain }: Preflight): Finding[] {
  return findings.filter(
    ({ check, status }) => status !== "skip" && !chain.some(({ checks }) => checks.includes(check)),
  );
}
