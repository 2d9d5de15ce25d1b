import type { Boot } from "../model/boot.js";
import type { Expectations } from "../model/expectations.js";
import type { Gap } from "../model/fact.js";
import type { ExaminedBoot, FactName, Facts, FactValues } from "../model/facts.js";
import type { Evidence, Finding } from "../model/finding.js";

export interface Context {
  boot: Boot;
  /** The boot before, of the same machine. */
  previous: Boot | null;
  /** That boot and some before it, oldest first. */
  earlier: ExaminedBoot[];
  /** For what a check can do without. */
  facts: Facts;
  origin?: ExaminedBoot["origin"];
  byOffset?: ExaminedBoot["byOffset"];
  expected: Expectations;
}

export type Verdict = Omit<Finding, "check" | "boot">;

export interface Check<Needs extends FactName = FactName> {
  id: string;
  title: string;
  /** The three paragraphs of `bootwise explain`. */
  explanation: { judges: string; matters: string; mend: string };
  /** If one of these is not known, the check is `unknown` with its reason. */
  needs: Needs[];
  /** Says why the check does not apply. Asked before `needs`, since then nothing is missing. */
  skipIf?(context: Context): string | null;
  run(facts: Pick<FactValues, Needs>, context: Context): Verdict | Verdict[];
}

/** Only lets the compiler work out `Needs`. */
export function defineCheck<Needs extends FactName>(check: Check<Needs>): Check {
  return check;
}

interface Observation {
  subject?: string | null;
  summary: string;
  evidence?: Evidence[];
  fix?: string[];
}

/** A warning or a failure must show its evidence and say how to mend it. */
export interface Problem extends Observation {
  evidence: [Evidence, ...Evidence[]];
  fix: string[];
}

export type Grounds = Omit<Problem, "summary">;

function verdict(status: Verdict["status"], { subject, summary, evidence, fix }: Observation): Verdict {
  return {
    status,
    subject: subject ?? null,
    summary,
    evidence: evidence ?? [],
    fix: fix?.join("\n") || null,
    gap: null,
  };
}

export function pass(observation: Observation): Verdict {
  return verdict("pass", observation);
}

export function info(observation: Observation): Verdict {
  return verdict("info", observation);
}

export function warn(problem: Problem): Verdict {
  return verdict("warn", problem);
}

export function fail(problem: Problem): Verdict {
  return verdict("fail", problem);
}

export function skip(summary: string, subject: string | null = null): Verdict {
  return verdict("skip", { subject, summary });
}

export function unknown(gap: Gap, subject: string | null = null): Verdict {
  return { ...verdict("unknown", { subject, summary: `Could not be checked: ${gap.reason}.` }), gap };
}

/** The verdicts, or a pass if there are none. */
export function orPass(verdicts: Verdict[], summary: string): Verdict[] {
  return verdicts.length > 0 ? verdicts : [pass({ summary })];
}
