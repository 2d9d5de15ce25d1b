import { quote } from "../../analyzers/advice/shell.js";
import { loadSettings } from "../../daemon/configuration/load.js";
import { InputError } from "../../model/errors.js";
import type { PreflightVerdict } from "../../model/preflight.js";
import type { History } from "../../pipeline/history.js";
import { withSource } from "../../pipeline/open-history.js";
import { judgeNextBoot } from "../../pipeline/preflight.js";
import { EXIT } from "../exit-status.js";
import type { ReadingOptions } from "../options.js";
import { printJson, printText } from "../output.js";
import { renderBriefly, renderPreflight } from "../text/preflight.js";

interface PreflightOptions extends Omit<ReadingOptions, "boot"> {
  rescue?: boolean;
  brief?: boolean;
}

const STATUS: Record<PreflightVerdict, number> = {
  go: EXIT.ok,
  undecided: EXIT.warning,
  "no-go": EXIT.failure,
};

export async function run(source: string | undefined, options: PreflightOptions): Promise<void> {
  const { expected } = await loadSettings(options);
  const judge = (history: History): ReturnType<typeof judgeNextBoot> => judgeNextBoot(history, expected);
  if (options.rescue && source === undefined)
    throw new InputError("--rescue needs the folder that the disk is mounted on, such as /mnt");
  // Never with the agent's history: what it stored earlier must not stand in for what cannot be read now.
  const preflight = options.rescue
    ? await (await import("../../pipeline/rescue.js")).withRescuedDisk(source ?? "", judge)
    : await withSource(source, judge);
  process.exitCode = STATUS[preflight.verdict];
  const where = options.rescue
    ? "as root in a chroot of that system"
    : source === undefined || source === "/"
      ? "as root"
      : "as root on that machine";
  if (options.json) printJson(preflight);
  else if (options.brief)
    printText((style) => [renderBriefly(preflight, fullCommand(source, options), style)]);
  else printText((style) => renderPreflight(preflight, { verbose: options.verbose ?? false, where }, style));
}

/** The same question without --brief. A saved source takes no root, unless this run had it from sudo. */
function fullCommand(source: string | undefined, { rescue, config }: PreflightOptions): string {
  const needsRoot = source === undefined || source === "/" || rescue === true || "SUDO_USER" in process.env;
  return [
    ...(needsRoot ? ["sudo"] : []),
    "bootwise preflight",
    ...(rescue ? ["--rescue"] : []),
    ...(config === undefined ? [] : ["--config", quote(config)]),
    ...(source === undefined ? [] : [quote(source)]),
  ].join(" ");
}
