import fs from "node:fs";
import { Command, Option } from "commander";
import { FIRMWARE_MODES } from "../model/boot.js";
import { InputError } from "../model/errors.js";
import { defineAgentCommands } from "./definitions/agent.js";
import { lazily } from "./definitions/lazily.js";
import { defineDashboard, defineMetrics, defineReport } from "./definitions/outputs.js";
import { collectList, CONFIG_FLAG, parseCount, parsePriority, parseSeconds } from "./options.js";
import { readingCommand, SOURCE } from "./definitions/reading.js";

const EXAMPLES = `
Examples:
  sudo bootwise                     check this machine's boot
  bootwise check console.log        name the fault in a log
  bootwise check capture.tar.xz     check a machine that was saved elsewhere
  bootwise check /mnt               check a disk mounted from a rescue system
  bootwise check --boot -1          check the boot before this one
  bootwise check --exit-code        exit 1 on a warning and 2 on a failure
  sudo bootwise preflight           see whether the next boot will come up
  bootwise boots                    list the boots, and how each one ended
  bootwise diff                     see what changed since the last good boot
  bootwise timing                   see where the boot's time went
  bootwise explain trim.path        read what a check means
  sudo bootwise service install     record every boot from now on`;

export function defineProgram(args: string[]): Command {
  const program = new Command("bootwise")
    .description("Boot diagnostics for Linux. It only reads, and prints the commands that mend.")
    .version(readVersion())
    .addHelpText("after", EXAMPLES)
    .configureOutput({ outputError: () => undefined })
    .exitOverride();

  readingCommand(program, "check", "is this boot healthy? (the default)", { isDefault: true })
    .option("-v, --verbose", "show every finding in full, passes too")
    .option("--exit-code", "exit 1 on a warning, 2 on a failure, 3 if nothing could be judged")
    .option("--nagios", "print one line with performance data, and exit as with --exit-code")
    .option("--only <checks>", "run only these checks or areas, such as uefi,trim.path", collectList)
    .option("--budget <seconds>", "the time that a boot may take (default: 120)", parseSeconds)
    .addOption(new Option("--expect-firmware <mode>", "fail on any other mode").choices(FIRMWARE_MODES))
    .addOption(new Option("--expect-secure-boot <state>", "fail on the other state").choices(["on", "off"]))
    .addHelpText("after", "\nWith --boot all, it checks every boot that the source has.")
    .hook("preAction", (_, command) => {
      refuseMistypedCommand(args, command.args[0], program);
    })
    .action(lazily(() => import("./commands/check.js")));

  program
    .command("preflight")
    .description("will the next boot come up? Exits 0 on go, 1 if undecided, 2 on no-go")
    .argument("[source]", "a capture, a folder laid out like /, or a database (default: this machine)")
    .option("--rescue", "the source is a mounted disk: judge it against this system's devices and firmware")
    .option("-v, --verbose", "also show what passed")
    .option("--brief", "only the problems and the verdict, a line each")
    .option(...CONFIG_FLAG)
    .option("--json", "print JSON")
    .action(lazily(() => import("./commands/preflight.js")));

  readingCommand(program, "boots", "which boots were there, and how did they end?", { boot: "all" }).action(
    lazily(() => import("./commands/boots.js")),
  );

  readingCommand(program, "diff", "what changed since the last good boot?")
    .option("--against <boot>", "compare with this boot instead")
    .option("-v, --verbose", "show every change of each kind")
    .action(lazily(() => import("./commands/diff.js")));

  readingCommand(program, "timing", "where did the boot's time go?")
    .option("-v, --verbose", "show every unit, not only the slowest")
    .action(lazily(() => import("./commands/timing.js")));

  readingCommand(program, "logs", "the log of one boot, or with --boot all of every boot")
    .option("--device <device>", "lines that name it: a kernel name, an alias, a UUID or a serial number")
    .option("-u, --unit <unit>", "lines from or about this unit; * stands for anything")
    .option(
      "-p, --priority <level>",
      "this level and worse, such as err or 4; or a range, err..notice",
      parsePriority,
    )
    .option("-g, --grep <pattern>", "lines that match; without capitals, case is ignored")
    .option("-k, --kernel", "only the kernel's lines")
    .action(lazily(() => import("./commands/logs.js")));

  readingCommand(program, "efi", "firmware variables, decoded")
    .option("-v, --verbose", "also list every variable and the memory map")
    .action(lazily(() => import("./commands/efi.js")));

  readingCommand(program, "devices", "disks and network cards, with their aliases").action(
    lazily(() => import("./commands/devices.js")),
  );

  program
    .command("explain")
    .description("what a check means and how to mend it")
    .argument("[check]", "a check's id, or an area such as uefi (default: list them all)")
    .option("--json", "print JSON")
    .action(lazily(() => import("./commands/explain.js")));

  program
    .command("capture")
    .description("save this machine's evidence, to be read elsewhere")
    .argument("[source]", "a mounted disk, or a capture to redact (default: this machine)")
    .requiredOption("-o, --output <file>", "the .tar.gz to write")
    .option("--redact", "replace host and user names, addresses, serial numbers and UUIDs")
    .option("--boots <count>", "how many of the latest boots to take from the journal", parseCount, 20)
    .option("--json", "print JSON")
    .action(lazily(() => import("./commands/capture.js")));

  program
    .command("import")
    .description("store what a source holds in a database")
    .argument("[source]", SOURCE)
    .requiredOption("--db <file>", "the database; it is made if it is not there")
    .option("--json", "print JSON")
    .action(lazily(() => import("./commands/import.js")));

  defineDashboard(program);
  defineReport(program);
  defineMetrics(program);
  defineAgentCommands(program);
  const [first, topic] = args;
  if (first === "help" && topic !== undefined) refuseUnknownCommand(topic, program);
  return program;
}

/** `bootwise FILE` checks that file, so a mistyped command would be taken for one. */
function refuseMistypedCommand(args: string[], word: string | undefined, program: Command): void {
  if (
    word === undefined ||
    args[0] !== word ||
    !/^[a-z]+$/.test(word) ||
    word === "check" ||
    fs.existsSync(word)
  )
    return;
  refuseUnknownCommand(word, program, "command or file");
}

function refuseUnknownCommand(word: string, program: Command, what = "command"): void {
  const names = program.commands.map((command) => command.name());
  if (!names.includes(word))
    throw new InputError(`${word}: no such ${what}; the commands are ${names.join(", ")}`);
}

function readVersion(): string {
  const manifest = fs.readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}
