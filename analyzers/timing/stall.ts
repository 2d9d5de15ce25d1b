import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { notShown } from "../../model/gaps.js";
import type { LogSummary, Silence } from "../../model/log.js";
import { formatDuration, seconds } from "../../model/units-of-measure.js";
import { editCommandLine } from "../advice/distribution.js";
import { bootwiseOn, journalOf } from "../advice/this-boot.js";
import { note, sh } from "../advice/shell.js";
import { usableAt } from "../boot/timing.js";
import { unitTimes } from "../boot/unit-times.js";
import { defineCheck, info, pass, unknown, warn, type Problem, type Verdict } from "../check.js";
import { listOf } from "../wording.js";
import { mendSlowUnit } from "./slow-unit.js";
import { plainName, timedOutJobs } from "./timed-out.js";
import { mayBePassphrase } from "./waiting.js";

const MOST_LISTED = 5;
/** systemd logs that a target is reached a moment after it notes the time. */
const LOGGING_DELAY_USEC = 1e6;

export const stall = defineCheck({
  id: "timing.stall",
  title: "Silences during start-up",
  explanation: {
    judges:
      "Stretches of 10 s or more in which nothing was logged, with the lines on both sides and the units that were starting. A silence that may be a passphrase prompt, or that ends in a time-out which timing.timeout reports, is only noted, and one after the machine was ready for use does not count.",
    matters:
      "A silent machine is waiting, most often for a device, a network link or a time limit. Such a wait is usually the cheapest part of a boot to remove.",
    mend: "Read the log of the unit that was starting: the lines around the silence may be of others that have no part in it. If nothing needs that unit to be done first, make it `Type=simple`, or order it after the target that waits for it. Where no unit was starting, the line after the silence may name what was awaited. In the kernel's phase, boot once with initcall_debug to see which driver takes the time.",
  },
  needs: ["log"],
  run({ log }, context) {
    const { boot, facts } = context;
    const { managerStartedAt } = log.startup;
    const whole = log.journalGap === null && managerStartedAt !== null && !log.untimed;
    // Without the journal, the kernel falls silent as soon as all is well.
    const horizon = whole
      ? (usableAt(facts) ?? (valueOf(facts.manager)?.finish || Infinity))
      : (managerStartedAt ?? log.kernel.initStartedAt ?? 0);
    const stalls = log.silences
      .filter(({ from, until }) => from < horizon && until <= horizon + LOGGING_DELAY_USEC)
      .map((silence) => narrowToCritical(silence, facts));
    const verdicts = joinByCause(stalls)
      .slice(0, MOST_LISTED)
      .map((silence) => judge(silence, log, context));
    if (verdicts.length > 0) return verdicts;
    if (whole && boot.outcome === "unfinished" && usableAt(facts) === null)
      return unknown(notShown("start-up did not finish, so its last silence has no end"));
    if (whole) return pass({ summary: "Start-up was never silent for 10 s." });
    const kernelOnly = valueOf(facts.system)?.systemd === false && log.kernel.release !== null && horizon > 0;
    if (kernelOnly)
      return pass({
        summary: "The kernel's start was never silent for 10 s; what follows it is not logged here.",
      });
    if (log.untimed)
      return unknown(notShown("this log does not give each line's time since the kernel started"));
    return unknown(log.journalGap ?? notShown("the journal no longer has this boot's start-up"));
  },
});

/** Of the units that were starting, only those on the critical path kept the boot waiting. */
function narrowToCritical(silence: Silence, facts: Facts): Silence {
  const times = unitTimes(valueOf(facts.units) ?? [], valueOf(facts.manager));
  const pending = silence.pending.filter((unit) =>
    times.some(({ name, critical }) => name === unit && critical),
  );
  if (pending.length === 0 || mayBePassphrase(silence, facts)) return silence;
  return { ...silence, pending, endedBy: pending.find((unit) => unit === silence.endedBy) ?? null };
}

/** One slow unit makes several silences where other lines fall in between. Keeps the longest of each, longest first. */
function joinByCause(silences: Silence[]): Silence[] {
  const longest = silences.toSorted((a, b) => b.until - b.from - (a.until - a.from));
  return longest.filter(
    (silence, rank) =>
      !longest.slice(0, rank).some(({ pending }) => pending.some((unit) => silence.pending.includes(unit))),
  );
}

function judge(silence: Silence, log: LogSummary, examined: ExaminedBoot): Verdict {
  const { boot, facts } = examined;
  const { from, until, before, after, pending, endedBy } = silence;
  const span = `Nothing was logged for ${formatDuration(seconds(until - from))}, from ${seconds(from).toFixed(1)} s into the boot`;
  const unit = endedBy ?? (pending.length === 1 ? pending[0] : null) ?? null;
  const evidence: Problem["evidence"] = [before, after];
  if (mayBePassphrase(silence, facts))
    return info({ subject: unit, summary: `${span}, perhaps while a passphrase was typed.`, evidence });
  // timing.timeout has the problem and its fix.
  const late = timedOutJobs(log).find((job) =>
    [job.unit, plainName(job)].some((name) => after.text.includes(name)),
  );
  if (late)
    return info({
      subject: late.unit,
      summary: `${span}, until the wait for ${plainName(late)} ran out of time.`,
      evidence,
    });
  if (pending.length > 0) {
    const named = endedBy ? [endedBy] : pending;
    return warn({
      subject: unit,
      summary: `${span}, while ${listOf(named)} ${named.length > 1 ? "were" : "was"} starting.`,
      evidence,
      fix: [
        note("See what held the boot up, and what it waited for:"),
        boot.ended === "running" ? "systemd-analyze critical-chain" : bootwiseOn("timing", examined),
        ...(unit === null
          ? [[journalOf(examined), ...named.slice(0, 3).map((name) => sh`-u ${name}`)].join(" ")]
          : mendSlowUnit(unit, examined)),
      ],
    });
  }
  if (from < (log.kernel.initStartedAt ?? 0)) {
    return warn({
      subject: "kernel",
      summary: `${span}, inside the kernel.`,
      evidence,
      fix: [
        note("To see which driver takes the time, boot once with initcall_debug."),
        ...editCommandLine(facts, null, "initcall_debug"),
      ],
    });
  }
  if (from < (log.startup.managerStartedAt ?? 0)) {
    const fix = [
      note("An initramfs that waits is most often looking for a resume= or root= device. Compare:"),
      "cat /proc/cmdline",
      "blkid",
    ];
    return warn({ subject: "initramfs", summary: `${span}, before systemd started.`, evidence, fix });
  }
  return warn({
    summary: `${span}.`,
    evidence,
    fix: [note("Read the log around that time:"), `${bootwiseOn("logs", examined)} | less`],
  });
}
