import { countOf } from "../../analyzers/wording.js";
import { openLiveMachine, openSource } from "../../machine/open.js";
import { Scratch } from "../../machine/scratch.js";
import { InputError } from "../../model/errors.js";
import { formatBytes } from "../../model/units-of-measure.js";
import { writeCapture, type CaptureResult } from "../../pipeline/capture.js";
import { printJson, printText } from "../output.js";
import { giveToSudoUser } from "../sudo-user.js";
import { wrap } from "../text/layout.js";

interface Options {
  output: string;
  redact?: boolean;
  boots: number;
  json?: boolean;
}

export async function run(source: string | undefined, options: Options): Promise<void> {
  const { output, redact = false, boots } = options;
  const scratch = new Scratch();
  try {
    const opened =
      source === undefined
        ? { kind: "machine" as const, machine: openLiveMachine(scratch) }
        : await openSource(source, scratch);
    if (opened.kind !== "machine" || opened.machine.coverage === "sosreport")
      throw new InputError(
        `${source ?? ""}: only this machine, a mounted disk or another capture can be captured`,
      );
    const result = await writeCapture(opened.machine, output, { redact, boots, setOwner: giveToSudoUser });
    if (options.json) printJson({ file: output, redacted: redact, ...result });
    else printText(({ width }) => [describe(result, options).flatMap((line) => wrap(line, width))]);
  } finally {
    scratch.remove();
  }
}

function describe({ bytes, files, boots, gaps }: CaptureResult, { output, redact }: Options): string[] {
  const journal = boots > 0 ? `, with the journal of ${countOf(boots, "boot")}` : "";
  return [
    `Wrote ${output}: ${formatBytes(bytes)}, ${countOf(files, "file")}${journal}.`,
    ...new Set(
      gaps.map(({ what, reason, remedy }) => `Left out: ${what}, because ${reason}. ${remedy ?? ""}`),
    ),
    redact
      ? "Names, addresses, serial numbers and UUIDs are replaced. Programs can log anything, so read its log before you publish it."
      : "It has this machine's names, addresses and log; --redact replaces the names and addresses.",
  ];
}
