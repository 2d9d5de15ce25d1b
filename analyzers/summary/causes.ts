import type { Finding } from "../../model/finding.js";

/** The silences that `finding` already accounts for: those in the start of the unit that it blames for a slow boot. */
export function echoesOf(finding: Finding, findings: Finding[]): Finding[] {
  const { check, status, subject } = finding;
  // A phase, such as `kernel`, can be slow for one reason and silent for another.
  if (check !== "timing.regression" || status !== "warn" || !subject?.includes(".")) return [];
  return findings.filter(
    (other) => other.check === "timing.stall" && other.status === "warn" && other.subject === subject,
  );
}

/** The findings of one boot, with each cause once. */
export function withoutEchoes(findings: Finding[]): Finding[] {
  const echoes = new Set(findings.flatMap((finding) => echoesOf(finding, findings)));
  return findings.filter((finding) => !echoes.has(finding));
}
