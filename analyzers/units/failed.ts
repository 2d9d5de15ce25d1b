import { need, valueOf } from "../../model/fact.js";
import { factOf } from "../../model/facts.js";
import type { Evidence } from "../../model/finding.js";
import { notShown } from "../../model/gaps.js";
import type { StartupReport, UnitFailure } from "../../model/log.js";
import { journalOf } from "../advice/this-boot.js";
import { note, sh } from "../advice/shell.js";
import { withoutSystemd } from "../applies.js";
import {
  defineCheck,
  fail,
  info,
  pass,
  unknown,
  warn,
  type Context,
  type Problem,
  type Verdict,
} from "../check.js";
import { listOf } from "../wording.js";
import { pathOfUnit } from "../../model/unit-names.js";

/** Without these, data is missing or the machine is not as it was set up. */
const VITAL = /^systemd-(cryptsetup@|fsck|remount-fs)/;
const OPTIONAL_MOUNT = ["nofail", "noauto", "x-systemd.automount"];
/** A container is not allowed these, and does not need them. */
const OF_THE_HOST = /^(sys|proc|dev|run-rpc_pipefs)[-.].*mount$|^systemd-journald-audit\.socket$/;

const RESULTS: Partial<Record<string, string>> = {
  "exit-code": "its program exited with an error",
  signal: "its program was killed",
  "core-dump": "its program crashed",
  timeout: "it ran out of time",
  watchdog: "it stopped answering its watchdog",
  "start-limit-hit": "it was started too often",
  "oom-kill": "it ran out of memory",
  resources: "systemd could not set up what it needs",
};

export const failed = defineCheck({
  id: "units.failed",
  title: "Failed units",
  explanation: {
    judges:
      "Units that are in the failed state, or for an earlier boot those that failed during its start-up. A mount that fstab requires, a filesystem check, an encrypted volume and a boot that ended in emergency mode fail; any other unit warns.",
    matters:
      "systemd carries on without a failed unit and says so only on the console, so a machine can look well for months without its backup or its firewall.",
    mend: "Read the unit's log, mend the cause and restart it. Disable a unit that you do not need, and clear its state with `systemctl reset-failed`.",
  },
  needs: [],
  skipIf: withoutSystemd,
  run(_, context) {
    const { facts } = context;
    const log = valueOf(facts.log);
    const units = factOf(facts, "units");
    const logged = log?.startup.failedUnits ?? [];
    const failures = units.known
      ? units.value
          .filter(({ activeState }) => activeState === "failed")
          .map(({ name, result, evidence }) => ({
            unit: name,
            result,
            evidence: [evidence, ...(logged.find(({ unit }) => unit === name)?.evidence ?? [])],
          }))
      : logged;
    const verdicts = [
      ...judgeEmergency(log?.startup ?? null, context),
      ...failures.flatMap((failure) => judge(failure, context)),
    ];
    if (verdicts.length > 0) return verdicts;
    if (units.known) return pass({ summary: "No unit is in the failed state." });
    if (log === null || log.journalGap) need(units);
    if (context.boot.outcome === "unfinished")
      return unknown(notShown("this boot's log ends before start-up finished"));
    const covered = log?.startup.managerStartedAt != null;
    return covered
      ? pass({ summary: "No unit failed during start-up." })
      : unknown(notShown("the journal no longer has this boot's start-up"));
  },
});

function judge(
  { unit, described, result, evidence: [first, ...rest] }: UnitFailure,
  context: Context,
): Verdict[] {
  if (!first) return [];
  if (described)
    return [
      warn({
        subject: unit,
        summary: `The unit for "${unit}" failed.`,
        evidence: [first, ...rest],
        fix: [note("Find its name, and read why:"), "systemctl --failed", `${journalOf(context)} -p warning`],
      }),
    ];
  const cause = RESULTS[result ?? ""];
  const problem: Problem = {
    subject: unit,
    summary: `${unit} failed${cause ? `: ${cause}` : ""}.`,
    evidence: [first, ...rest],
    // A scope is a group of processes that somebody else started.
    fix: unit.endsWith(".scope")
      ? [
          note("Read why, then clear it:"),
          `${journalOf(context)} ${sh`-u ${unit}`}`,
          sh`systemctl reset-failed -- ${unit}`,
        ]
      : [
          note("Read why, mend that, and start it again:"),
          `${journalOf(context)} ${sh`-u ${unit}`}`,
          sh`systemctl restart ${unit}`,
        ],
  };
  if (OF_THE_HOST.test(unit) && valueOf(context.facts.system)?.container)
    return [
      info({
        ...problem,
        summary: `${unit} failed, as is usual in a container.`,
        fix: [sh`systemctl mask ${unit}`],
      }),
    ];
  return [(VITAL.test(unit) || isRequiredMount(unit, context) ? fail : warn)(problem)];
}

function isRequiredMount(unit: string, { facts }: Context): boolean {
  const point = pathOfUnit(unit);
  const entry = unit.endsWith(".mount")
    ? valueOf(facts.fstab)?.find((candidate) => candidate.point === point)
    : undefined;
  return entry !== undefined && !entry.options.some((option) => OPTIONAL_MOUNT.includes(option));
}

function judgeEmergency(startup: StartupReport | null, context: Context): Verdict[] {
  const manager = valueOf(context.facts.manager);
  const fromManager: Evidence | null =
    manager?.state === "maintenance"
      ? { ...manager.evidence, line: null, text: "SystemState=maintenance" }
      : null;
  const proof = startup?.emergency ?? fromManager;
  if (!proof) return [];
  const jobs = startup?.failedJobs ?? [];
  const mounts = jobs.filter(({ unit }) => unit.endsWith(".mount"));
  const causes = [
    ...jobs.filter(({ result }) => result !== "dependency"),
    ...mounts.filter(({ result }) => result === "dependency"),
  ];
  const blamed = mounts.length > 0 ? mounts : causes;
  const because =
    blamed.length > 0 ? `, because ${listOf(blamed.map(({ unit }) => unit))} could not start` : "";
  return [
    fail({
      subject: "emergency.target",
      summary: `Start-up stopped in emergency or rescue mode${because}.`,
      evidence: [proof, ...causes.slice(0, 4).flatMap(({ evidence }) => evidence)],
      fix: [
        ...(mounts.length > 0
          ? [note("Correct that line of /etc/fstab, or add nofail if the machine can do without it.")]
          : []),
        note("See what went wrong:"),
        `${journalOf(context)} -p warning`,
      ],
    }),
  ];
}
