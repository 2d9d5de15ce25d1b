import { constants } from "node:os";
import { CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../model/errors.js";
import { EXIT } from "./exit-status.js";
import { defineProgram } from "./program.js";
import { hideProgress, showProgress } from "./progress.js";
import { printable } from "../model/printable.js";

export async function main(args: string[]): Promise<void> {
  handleClosedOutput();
  showProgress();
  // Exiting, rather than being killed, lets the temporary folder be removed. The agent replaces these.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
  try {
    await defineProgram(args)
      .hook("postAction", (_, command) => {
        // The agent's own log may still be on its way.
        if (command.name() !== "daemon") exitOnceWritten();
      })
      .parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return;
    hideProgress();
    const expected = error instanceof InputError || error instanceof CommanderError;
    const cause = messageOf(error)
      .replace(/^error: /, "")
      .replaceAll("\n", " ");
    process.stderr.write(`bootwise: ${expected ? "" : "internal error: "}${printable(cause)}\n`);
    // Nagios reads standard output alone.
    if (error instanceof CommanderError && args.includes("--nagios"))
      process.stdout.write((await import("../exporters/nagios.js")).nagiosLine(EXIT.couldNotRun, cause));
    process.exitCode = EXIT.couldNotRun;
  }
}

/** Left to end by itself, Node first finishes optimizing code and collecting garbage that no longer matter. */
function exitOnceWritten(): void {
  // A write that failed is reported in a later turn.
  setImmediate(() => {
    if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
  });
}

/** `| head` closes the pipe once it has enough, and that is no error. */
function handleClosedOutput(): void {
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error) => {
    if (codeOf(error) === "EPIPE") return;
    process.stderr.write(`bootwise: cannot write the output: ${messageOf(error)}\n`);
    process.exit(EXIT.couldNotRun);
  });
}
