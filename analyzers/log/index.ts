import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { valueOf } from "../../model/fact.js";
import { notShown } from "../../model/gaps.js";
import type { LogSummary } from "../../model/log.js";
import { checkOf, classText, FAULT_CLASSES, type FaultClass } from "../../model/signatures/classes.js";
import { note } from "../advice/shell.js";
import { defineCheck, fail, info, pass, skip, unknown, warn, type Check, type Verdict } from "../check.js";
import { plainName, timedOutJobs } from "../timing/timed-out.js";
import { fixFrom } from "./advice.js";
import { describeFault } from "./describe-fault.js";
import { faultsOf, type Fault } from "./faults.js";

const MOST_EVIDENCE = 8;
/** Once the boot has gone on, these were no more than a part of it. */
const FORGOTTEN_IF_OVERCOME: FaultClass[] = ["passphrase"];
/** Only a boot that stops shows these, and only on its console. */
const STOP_THE_BOOT: FaultClass[] = ["no-root", "no-init", "device-timeout"];

/** A check for each class of signatures. */
export const LOG_CHECKS: Check[] = FAULT_CLASSES.map((kind) => {
  const { title, judges, matters, advice } = classText(kind);
  return defineCheck({
    id: checkOf(kind),
    title,
    explanation: { judges, matters, mend: asProse(advice) },
    needs: ["log"],
    run({ log }, context) {
      const verdicts = faultsOf(log.events)
        .filter(
          (fault) =>
            fault.class === kind && !(FORGOTTEN_IF_OVERCOME.includes(kind) && fault.lead.event.overcome),
        )
        .flatMap((fault) => judge(fault, context));
      return verdicts.length > 0 ? verdicts : judgeAbsence(kind, log, context.facts);
    },
  });
});

function judge(fault: Fault, examined: ExaminedBoot): Verdict[] {
  const { facts } = examined;
  const { lead, all, subject, cause } = fault;
  const lines = all.flatMap(({ event }) => event.evidence);
  const spare = MOST_EVIDENCE - lead.event.evidence.length;
  const shown = new Set([
    ...lead.event.evidence,
    ...lines.filter((line) => !lead.event.evidence.includes(line)).slice(0, spare),
  ]);
  const [first, ...rest] = lines
    .filter((line) => shown.has(line))
    .sort((a, b) => (a.source === b.source ? (a.line ?? 0) - (b.line ?? 0) : 0));
  if (!first) return [];
  const observation = {
    subject,
    summary: describeFault(fault, facts),
    evidence: [first, ...rest] satisfies Verdict["evidence"],
  };
  if (isTimedOutJob(fault, facts))
    return [skip("timing.timeout reports the devices that systemd waited for in vain.")];
  if (lead.severity === "harmless" || lead.event.overcome) return [info(observation)];
  const fix =
    fault.class === "kernel-panic" && cause && !lead.diagnosis.advice
      ? [note(`Mend the ${classText(cause.class).fault} first, which came just before it.`)]
      : fixFrom(lead.diagnosis.advice ?? classText(fault.class).advice, subject, examined);
  const startup = valueOf(facts.log)?.startup;
  // The same stop is one problem, and units.failed can name the jobs behind it.
  const reported = fault.class === "emergency" && startup?.emergency;
  // Desktops and installers try a mount's options and fall back, which matters only if a unit failed over it.
  const tried = fault.class === "mount-refused" && !startup?.emergency && !startup?.failedUnits.length;
  const judged = reported || tried ? info : { fail, warn, info }[lead.severity];
  const verdict = judged({ ...observation, evidence: [first, ...rest], fix });
  return [cause ? { ...verdict, after: { check: checkOf(cause.class), subject: cause.subject } } : verdict];
}

/** Where the log names the job too, timing.timeout can trace it to the entry that asked for the device. */
function isTimedOutJob({ class: kind, all }: Fault, facts: Facts): boolean {
  const log = valueOf(facts.log);
  if (kind !== "device-timeout" || !log) return false;
  const jobs = timedOutJobs(log);
  const isJob = (device: string): boolean =>
    jobs.some(
      (job) =>
        [job.unit, plainName(job)].includes(device) ||
        job.evidence.some(({ text }) => text.endsWith(` ${device}.`)),
    );
  return all.every(({ event: { details } }) => details.length > 0 && details.every(isJob));
}

function judgeAbsence(kind: FaultClass, log: LogSummary, facts: Facts): Verdict {
  const { saw } = log.events;
  const sound = pass({ summary: `The log shows no ${classText(kind).fault}.` });
  if (kind === "noise" || kind === "custom") return skip(sound.summary);
  if (kind === "uboot-load") return log.uboot ? sound : skip("This log has nothing from U-Boot.");
  if (kind === "loader")
    return saw.loader ? sound : skip("This log has nothing from the firmware or a boot loader.");
  if (kind === "emergency" || kind === "passphrase" || kind === "hung-job")
    return saw.console ? sound : skip("This is no console's log.");
  if (valueOf(facts.system)?.container) return skip("A container has no kernel of its own.");
  if (!saw.kernel)
    return unknown(notShown("the log has no line from the kernel", "The output of `dmesg` has those."));
  const started = log.kernel.initStartedAt !== null || log.startup.managerStartedAt !== null;
  if (kind === "initramfs" || STOP_THE_BOOT.includes(kind))
    return started ? sound : skip("The log does not have the part of the boot in which that would show.");
  return sound;
}

function asProse(advice: string[]): string {
  const words = advice.map((line) => {
    if (line.startsWith("#")) return line.slice(2);
    return line === "{rebuild-initramfs}"
      ? "`update-initramfs -u`, `dracut -f` or `mkinitcpio -P`."
      : `\`${line.replace("{disk}", "/dev/DISK")}\`.`;
  });
  return words.join(" ").replaceAll("`. `", "`, `");
}
