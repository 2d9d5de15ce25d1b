import { CHECKS } from "../../analyzers/index.js";
import type { FirmwareMode } from "../../model/boot.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { Expectations } from "../../model/expectations.js";
import type { Finding } from "../../model/finding.js";
import { bootsNeeded, judgeBoots, showsBoot, type JudgedBoot } from "../../pipeline/examine.js";
import { selectBoots } from "../../pipeline/select-boots.js";
import { withConfiguredHistory } from "../configuration.js";
import { EXIT } from "../exit-status.js";
import { findChecks } from "../find-checks.js";
import type { ReadingOptions } from "../options.js";
import { printJson, printText } from "../output.js";
import { hideProgress } from "../progress.js";
import { renderReport } from "../text/report.js";

interface CheckOptions extends ReadingOptions {
  exitCode?: boolean;
  nagios?: boolean;
  only?: string[];
  budget?: number;
  expectFirmware?: FirmwareMode;
  expectSecureBoot?: "on" | "off";
}

export async function run(source: string | undefined, options: CheckOptions): Promise<void> {
  if (options.nagios) return runAsPlugin(source, options);
  const { judged, otherBoots } = await judge(source, options);
  const findings = judged.flatMap((boot) => boot.findings);
  if (options.exitCode) process.exitCode = exitStatus(findings, judged.some(showsBoot));
  const view = {
    verbose: options.verbose ?? false,
    live: source === undefined || source === "/",
    otherBoots,
    whole: options.boot !== "all" && !options.only,
  };
  if (options.json) printJson({ boot: judged.at(-1)?.boot, findings });
  else printText((style) => renderReport(judged, view, style));
}

function judge(
  source: string | undefined,
  options: CheckOptions,
): Promise<{ judged: JudgedBoot[]; otherBoots: number | "many"; expected: Expectations }> {
  const checks = options.only ? findChecks(options.only) : CHECKS;
  return withConfiguredHistory(
    source,
    { ...options, recent: bootsNeeded(options.boot) },
    async (history, settings) => {
      const expected = withFlags(settings.expected, options);
      const judged = await judgeBoots(history, options.boot, checks, expected);
      // In a log, the boot that went wrong is often not the last.
      const isLog = options.boot === "0" && !judged[0]?.facts.system?.known;
      if (!isLog) return { judged, expected, otherBoots: 0 };
      return {
        judged,
        expected,
        otherBoots: history.partial ? "many" : (await selectBoots(history, "all")).length - 1,
      };
    },
  );
}

/** Nagios reads standard output alone, so an error goes there too. */
async function runAsPlugin(source: string | undefined, options: CheckOptions): Promise<void> {
  if (options.json) throw new InputError("give --nagios or --json, not both");
  const { nagiosLine, nagiosReport } = await import("../../exporters/nagios.js");
  let line: string;
  try {
    const { judged, expected } = await judge(source, options);
    const findings = judged.flatMap((boot) => boot.findings);
    const status = (process.exitCode = exitStatus(findings, judged.some(showsBoot)));
    line = nagiosReport(status, judged.at(-1)?.boot, findings, expected.budgetSeconds);
  } catch (error) {
    process.exitCode = EXIT.couldNotRun;
    line = nagiosLine(EXIT.couldNotRun, messageOf(error));
  }
  hideProgress();
  process.stdout.write(line);
}

function withFlags(
  expected: Expectations,
  { expectFirmware, expectSecureBoot, budget }: CheckOptions,
): Expectations {
  return {
    ...expected,
    firmware: expectFirmware ?? expected.firmware,
    secureBoot: expectSecureBoot ? expectSecureBoot === "on" : expected.secureBoot,
    budgetSeconds: budget ?? expected.budgetSeconds,
  };
}

function exitStatus(findings: Finding[], sawBoot: boolean): number {
  const has = (status: Finding["status"]): boolean => findings.some((finding) => finding.status === status);
  if (has("fail")) return EXIT.failure;
  if (has("warn")) return EXIT.warning;
  if (!sawBoot) return EXIT.couldNotRun;
  return has("pass") || has("info") || !has("unknown") ? EXIT.ok : EXIT.couldNotRun;
}
