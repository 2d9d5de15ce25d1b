import { FIRMWARE_NAMES, PHASES, type Boot, type Phase, type Timing } from "../../model/boot.js";
import type { Answer } from "../../model/dashboard.js";
import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import type { Finding, Status } from "../../model/finding.js";
import { formatDuration } from "../../model/units-of-measure.js";
import { countOf } from "../wording.js";
import { withoutEchoes } from "./causes.js";

// What the text, the dashboard and the page all say of a boot.

export const STATUS_LABELS: Record<Status, string> = {
  fail: "FAIL",
  warn: "WARN",
  info: "INFO",
  unknown: "????",
  pass: "OK",
  skip: "SKIP",
};

const TROUBLE: Partial<Record<string, "fail" | "warn">> = {
  emergency: "fail",
  unfinished: "fail",
  panic: "fail",
  degraded: "warn",
  unclean: "warn",
};

/** How bad an outcome or an ending is. */
export function troubleIn(word: string | null): "fail" | "warn" | null {
  return word !== null && Object.hasOwn(TROUBLE, word) ? (TROUBLE[word] ?? null) : null;
}

/** The worse of how a boot began and how it ended, with its word. */
export function troubleOf({ outcome, ended }: Boot): Answer | null {
  const found = [outcome, ended].flatMap((text) => {
    const status = troubleIn(text);
    return text && status ? { text, status } : [];
  });
  return found.find(({ status }) => status === "fail") ?? found[0] ?? null;
}

export function isProblem({ status }: { status: Status }): boolean {
  return status === "fail" || status === "warn";
}

export function healthOf({ boot, facts }: ExaminedBoot, findings: Finding[], showsBoot: boolean): Answer {
  const distinct = withoutEchoes(findings);
  const count = (status: Status): number => distinct.filter((finding) => finding.status === status).length;
  const [failures, warnings] = [count("fail"), count("warn")];
  const subject = boot.index === 0 ? "This boot" : `Boot ${boot.index}`;
  const say = (text: string, status: Status = "unknown"): Answer => ({ text, status });
  if (failures + warnings > 0) {
    const status = failures ? "fail" : "warn";
    const shownBy =
      distinct.length < findings.length ? `, shown by ${findings.filter(isProblem).length} findings` : "";
    return say(
      `${subject} has ${countOf(failures + warnings, "problem")}${kindsOf(failures, warnings)}${shownBy}.`,
      status,
    );
  }
  const unseen = new Set(findings.filter(({ status }) => status === "unknown").map(({ check }) => check))
    .size;
  if (count("pass") + count("info") === 0)
    return say(unseen > 0 ? `${subject} could not be judged.` : "None of these checks applies here.");
  if (!showsBoot)
    return say(`${subject} could not be judged: this source has only files, and they show no problem.`);
  if (valueOf(facts.system)?.container && !facts.manager?.known)
    return say("A container does not boot, so only its files were checked; they show no problem.");
  if (boot.outcome === "unfinished" && boot.ended !== "running")
    return say(
      `The log of ${subject.toLowerCase()} ends before start-up finished, and does not show why.`,
      "warn",
    );
  // A log can stop anywhere, so without the end of start-up it does not show that the machine came up.
  if (!facts.system?.known && boot.outcome !== "ok" && valueOf(facts.log))
    return say(
      `${boot.index === 0 ? "This log" : `The log of boot ${boot.index}`} shows no problem, as far as it goes.`,
    );
  if (boot.outcome === "unfinished")
    return say(`${subject} has not finished starting, and shows no problem so far.`);
  if (unseen === 0) return say(`${subject} is healthy.`, "pass");
  return say(
    `${subject} is healthy as far as can be seen: ${countOf(unseen, "check")} could not look.`,
    "pass",
  );
}

/** `live` is whether the machine is the one that this runs on. */
export function whereToMend(facts: Facts, live: boolean): string {
  const system = valueOf(facts.system);
  const isDisk =
    system !== null && system.bootId === null && !facts.platform?.known && facts.osRelease?.known;
  return live ? "as root" : isDisk ? "as root in a chroot of that system" : "as root on that machine";
}

/** Its host name and its system, where they are known. */
export function machineName(facts: Facts): string {
  return [valueOf(facts.system)?.hostname, valueOf(facts.osRelease)?.name].filter(Boolean).join(", ");
}

export function startOf({ startedAt }: Boot): string | null {
  return startedAt && `${startedAt.slice(0, 16).replace("T", " ")} UTC`;
}

export function identityOf({ boot, facts }: ExaminedBoot): [string, string][] {
  const secureBoot =
    boot.firmware === "uefi" && boot.secureBoot !== null
      ? `, Secure Boot ${boot.secureBoot ? "on" : "off"}`
      : "";
  const firmware = boot.firmware
    ? FIRMWARE_NAMES[boot.firmware] + secureBoot
    : valueOf(facts.system)?.container
      ? "a container"
      : "unknown";
  const started = startOf(boot);
  const times = [
    boot.id.slice(0, 8),
    ...(started ? [`started ${started}`] : []),
    ...(boot.timing.total === null ? [] : [`took ${formatDuration(boot.timing.total)}`]),
  ];
  const rows: [string, string][] = [
    ["Machine", machineName(facts)],
    ["Firmware", firmware],
    ["Kernel", boot.kernel ?? "unknown"],
    ["Boot", times.join(", ")],
  ];
  return rows.filter(([, text]) => text !== "");
}

export function knownPhases(timing: Timing): { phase: Phase; time: number }[] {
  return PHASES.flatMap((phase) => {
    const time = timing[phase];
    return time !== null && time > 0 ? { phase, time } : [];
  });
}

/** How start-up ended, as a sentence. `elapsed` is the age of a boot that has not finished. */
export function startupSentence({ timing, outcome, ended }: Boot, elapsed: number | null): string {
  if (timing.total !== null) return `Start-up finished in ${formatDuration(timing.total)}.`;
  if (outcome === "unfinished" && ended !== "running")
    return "This boot's log ends before start-up finished.";
  if (outcome === "unfinished")
    return `Start-up has not finished${elapsed === null ? " yet" : ` after ${formatDuration(elapsed)}`}.`;
  return PHASES.some((phase) => timing[phase] !== null)
    ? "The end of start-up is not known."
    : "This boot's times are not known.";
}

/** For tables and axes, where `formatDuration` is too long. */
export function shortDuration(seconds: number): string {
  if (seconds < 1) return formatDuration(seconds);
  return seconds < 1000 ? `${seconds.toFixed(1)}s` : `${Math.round(seconds / 60)}min`;
}

function kindsOf(failures: number, warnings: number): string {
  if (failures > 0 && warnings > 0)
    return `: ${countOf(failures, "failure")} and ${countOf(warnings, "warning")}`;
  const [kind, count] = failures > 0 ? ["failure", failures] : ["warning", warnings];
  return count === 1 ? `, a ${kind}` : `, ${count === 2 ? "both" : "all"} ${kind}s`;
}
