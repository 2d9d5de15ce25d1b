import { valueOf } from "../../model/fact.js";
import type { Evidence } from "../../model/finding.js";
import type { KernelParameter } from "../../model/installation.js";
import type { NextBoot } from "../../model/next-boot.js";
import type { LinuxEntry, Obstacle, Route, Stage } from "../../model/route.js";
import { mend } from "../advice/next-boot.js";
import { fail, skip, unknown, warn, type Context, type Problem, type Verdict } from "../check.js";
import { parameterText } from "../command-line.js";
import { notShown } from "../../model/gaps.js";

/** What the walk met at one stage. */
export function verdictsAt(stage: Stage, route: Route, { facts }: Context): Verdict[] {
  const problem = ({ subject, cause, evidence, remedy }: Obstacle): Problem => ({
    subject,
    summary: `${cause}.`,
    evidence,
    fix: mend(remedy, facts, route),
  });
  // Other entries often share a file with the default, whose own finding says it all.
  const told = [route.stop?.subject, route.linux?.lostInitramfs?.text];
  const risks = route.risks.filter(
    (risk) => risk.stage === stage && !(risk.aside && told.includes(risk.subject)),
  );
  return [
    ...(route.stop?.stage === stage ? [fail(problem(route.stop))] : []),
    ...risks.map((risk) => warn(problem(risk))),
    ...route.blind
      .filter((spot) => spot.stage === stage)
      .slice(0, 1)
      .map(({ gap }) => unknown(gap)),
  ];
}

/** Adds the pass unless the link is broken or unseen; a warning leaves it standing. */
export function withPass(verdicts: Verdict[], passed: Verdict): Verdict[] {
  return verdicts.some(({ status }) => status === "fail" || status === "unknown")
    ? verdicts
    : [...verdicts, passed];
}

/** For a link that the walk did not come to. */
export function notReached({ stop, blind }: Route): Verdict {
  return stop
    ? skip("The boot does not get this far.")
    : unknown(blind.at(-1)?.gap ?? notShown("the next kernel is not known"));
}

/** The next kernel's command line, over what its initramfs brings. */
export function parametersOf({ route, initramfs }: NextBoot): KernelParameter[] {
  return [...(valueOf(initramfs)?.parameters ?? []), ...(route.linux?.parameters ?? [])];
}

export function writtenAt(linux: LinuxEntry, parameter: KernelParameter): Evidence {
  const place = linux.parameters.includes(parameter)
    ? linux.place
    : { source: linux.initramfs.at(-1) ?? linux.kernel, line: null };
  return { ...place, text: parameterText(parameter) };
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
