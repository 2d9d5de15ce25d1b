import { isDeviceSpec, lastParameter } from "../../../model/device-specs.js";
import { valueOf } from "../../../model/fact.js";
import type { Finding } from "../../../model/finding.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { info, warn, type Verdict } from "../../check.js";
import { parametersOf } from "../route-verdicts.js";
import { lineOf, mountedNow, type Obstruction, type Surroundings } from "./flaw.js";

const READ_ONLY = "the root may stay read-only";

export function leavesRootReadOnly({ check, status, summary }: Finding): boolean {
  return check === "next.fstab" && status === "warn" && summary.endsWith(`${READ_ONLY}.`);
}

function asksReadOnly({ options }: FstabEntry): boolean {
  return options.lastIndexOf("ro") > options.lastIndexOf("rw");
}

/** The root stays as the kernel mounted it. */
export function outcomeWithoutRemount({ nextBoot }: Surroundings): string {
  return lastParameter(parametersOf(nextBoot), "ro", "rw")?.key === "rw"
    ? "the root is mounted without the options of that line"
    : READ_ONLY;
}

/** The root is mounted before fstab is read, so its line can only spoil the remount. */
export function judgeRootFlaw(entry: FstabEntry, flaw: Obstruction, around: Surroundings): Verdict {
  // The remount goes by the mount point, and looks at the device only if it is a tag.
  const isHarmless =
    flaw.kind !== "device"
      ? flaw.cause.includes(" holds ")
      : !isDeviceSpec(entry.device) || entry.device.startsWith("/dev/");
  const outcome =
    isHarmless || around.layout.mounts.length === 0
      ? "the root is mounted all the same"
      : outcomeWithoutRemount(around);
  return (isHarmless ? info : warn)({
    subject: "/",
    summary: `fstab's line for / is wrong, since ${flaw.cause}; ${outcome}.`,
    evidence: [entry.evidence, ...flaw.evidence],
    fix: flaw.fix,
  });
}

/** Null unless the line takes away a root that can be written to now. */
export function judgeReadOnly(entry: FstabEntry, around: Surroundings): Verdict | null {
  const now = mountedNow(entry, null, around);
  // An overlay lies over a root that is meant to be read-only.
  if (!asksReadOnly(entry) || now?.options.includes("ro") || now?.type === "overlay") return null;
  const grounds = {
    subject: "/",
    fix: [note(`Unless that is meant, replace ro with rw in ${lineOf(entry)}.`)],
  };
  // A system that is built for it keeps /var elsewhere, and its root is made writable for each upgrade.
  const isBuiltForIt = valueOf(around.facts.fstab)?.some(({ point }) =>
    /^\/var(?:\/log|\/lib)?$/.test(point),
  );
  return now && !isBuiltForIt
    ? warn({
        ...grounds,
        summary: `fstab's line for / has the option ro, though / is writable now; ${READ_ONLY}.`,
        evidence: [entry.evidence, now.evidence],
      })
    : info({
        ...grounds,
        summary: "fstab's line for / has the option ro, so the root will be read-only.",
        evidence: [entry.evidence],
      });
}
