import type { Command } from "commander";
import { CONFIG_FLAG } from "../options.js";

export const SOURCE =
  "a log, a capture, a sosreport, a folder laid out like /, or a database; - is standard input (default: this machine)";

/** A command that looks at a source, or at this machine with its history. */
export function sourceCommand(
  program: Command,
  name: string,
  description: string,
  isDefault = false,
): Command {
  return program
    .command(name, { isDefault })
    .description(description)
    .argument("[source]", SOURCE)
    .option("--db <file>", "this machine's history (default: the agent's database)")
    .option(...CONFIG_FLAG)
    .option("--json", "print JSON");
}

/** The same, about one boot. */
export function readingCommand(
  program: Command,
  name: string,
  description: string,
  { isDefault = false, boot = "0" } = {},
): Command {
  return sourceCommand(program, name, description, isDefault).option(
    "-b, --boot <boot>",
    "0 is the latest boot, -1 the one before; or a boot id",
    boot,
  );
}
