import { PHASES, type Timing } from "../../model/boot.js";
import { need, valueOf } from "../../model/fact.js";
import { factOf, type Facts } from "../../model/facts.js";
import { evidence, type Evidence } from "../../model/finding.js";
import { LINE_CUT, notShown } from "../../model/gaps.js";
import { formatDuration, seconds } from "../../model/units-of-measure.js";
import { note, sh } from "../advice/shell.js";
import { bootwiseOn } from "../advice/this-boot.js";
import { elapsedSoFar, usableAt } from "../boot/timing.js";
import { unitsStillStarting } from "../boot/unit-times.js";
import {
  defineCheck,
  info,
  pass,
  unknown,
  warn,
  type Context,
  type Problem,
  type Verdict,
} from "../check.js";
import { listOf } from "../wording.js";
import { personWaits } from "./person.js";

export const total = defineCheck({
  id: "timing.total",
  title: "Boot time",
  explanation: {
    judges:
      "The time from power-on to the end of start-up, as systemd-analyze counts it, against a budget of 120 s or your own. It is only noted where the excess may have been a boot menu or a passphrase, or came after the machine was ready for use. A boot that is still not finished when its budget is spent warns.",
    matters:
      "Time spent booting is time out of service, and a boot that is much too slow has usually waited for something that is gone.",
    mend: "`bootwise timing` shows the phases, and the units on the critical path. On a server whose firmware takes minutes, raise the budget.",
  },
  needs: [],
  run(_, context) {
    const { boot, facts, expected } = context;
    const { timing } = boot;
    const budget = `budget of ${expected.budgetSeconds} s`;
    const proof = valueOf(facts.log)?.startup.finished?.evidence ?? valueOf(facts.manager)?.evidence;
    if (timing.total === null || !proof) return judgeUnfinished(context, budget);

    const took = `This boot took ${formatDuration(timing.total)}`;
    if (timing.total <= expected.budgetSeconds)
      return pass({ summary: `${took}, within its ${budget}.`, evidence: [proof] });
    const excuses = excusesFor(timing, facts).filter(({ time }) => time >= 1);
    if (timing.total - excuses.reduce((sum, { time }) => sum + time, 0) <= expected.budgetSeconds) {
      return info({
        summary: `${took}, over its ${budget}, but ${listOf(excuses.map(({ time, what }) => `${formatDuration(time)} ${what}`))}.`,
        evidence: [proof],
      });
    }
    const longest = PHASES.reduce((most, phase) =>
      (timing[phase] ?? 0) > (timing[most] ?? 0) ? phase : most,
    );
    return warn({
      summary: `${took}, over its ${budget}; the longest phase was ${longest}, with ${formatDuration(timing[longest] ?? 0)}.`,
      evidence: [proof],
      fix:
        longest === "firmware"
          ? [
              note(
                "Turn off memory tests and unused network boot in the firmware's setup, or allow for them with --budget.",
              ),
            ]
          : [note("See where the time went:"), bootwiseOn("timing", context)],
    });
  },
});

/** Time that was not the machine's, or that kept nobody waiting. */
function excusesFor(timing: Timing, facts: Facts): { time: number; what: string }[] {
  const log = valueOf(facts.log);
  const finish = valueOf(facts.manager)?.finish ?? log?.startup.finished?.at ?? 0;
  return [
    ...personWaits(timing, facts).map(({ what, duration, certain }) => ({
      time: duration,
      what:
        what === "menu"
          ? `${certain ? "" : "may have "}passed in the boot menu`
          : "may have been a passphrase prompt",
    })),
    { time: seconds(finish - (usableAt(facts) ?? finish)), what: "came after the machine was ready" },
  ];
}

function judgeUnfinished({ boot, facts, expected }: Context, budget: string): Verdict {
  const manager = factOf(facts, "manager");
  if (!manager.known) {
    const log = need(factOf(facts, "log"));
    if (log.journalGap) return unknown(manager.gap);
    if (log.startup.finished) return unknown(LINE_CUT);
    if (boot.outcome !== "unfinished")
      return unknown(notShown("the journal no longer has this boot's start-up"));
    // A pasted log may simply be cut, and a boot may be shut down before it is done. Neither is a fault.
    const cut =
      log.shutDownCleanly || log.startup.usableAt !== null || valueOf(facts.system)?.machineId == null;
    if (cut) return unknown(notShown("this boot's log ends before start-up finished"));
    return warn({
      summary: "This boot's journal ends before start-up finished.",
      evidence: [evidence("journal", 'has no "Startup finished" line, and no shutdown')],
      fix: [note("Read its last lines:"), sh`journalctl -b ${boot.id} -n 50`],
    });
  }
  const starting = unitsStillStarting(valueOf(facts.units) ?? []);
  const waiting = starting.length > 0 ? `; it waits for ${listOf(starting.map(({ name }) => name))}` : "";
  const elapsed = elapsedSoFar(facts);
  const proof: [Evidence, ...Evidence[]] = [
    manager.value.evidence,
    ...starting.slice(0, 4).map((unit) => unit.evidence),
  ];
  if (elapsed === null || elapsed <= expected.budgetSeconds)
    return info({ summary: `Start-up has not finished yet${waiting}.`, evidence: proof });
  const problem: Problem = {
    summary: `Start-up has not finished after ${formatDuration(elapsed)}, past its ${budget}${waiting}.`,
    evidence: [...proof, evidence("/proc/uptime", `${elapsed.toFixed(0)} s`, 1)],
    fix: [note("See which jobs are still running:"), "systemctl list-jobs"],
  };
  return usableAt(facts) === null ? warn(problem) : info(problem);
}
