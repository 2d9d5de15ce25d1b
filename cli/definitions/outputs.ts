import { InvalidArgumentError, Option, type Command } from "commander";
import { CONFIG_FLAG } from "../options.js";
import { lazily } from "./lazily.js";
import { readingCommand, SOURCE, sourceCommand } from "./reading.js";

/** A browser takes too long over more. */
const MOST_LOG_LINES = 50_000;

export function defineDashboard(program: Command): void {
  program
    .command("tui")
    .description("the dashboard: all of it on one screen; ? lists the keys")
    .argument("[source]", SOURCE)
    .option("--db <file>", "this machine's history (default: the agent's database)")
    .option(...CONFIG_FLAG)
    .option(
      "-b, --boot <boot>",
      "the boot to start on: 0 is the latest, -1 the one before; or a boot id",
      "0",
    )
    .option("--ascii", "draw with ASCII only")
    .option("--no-mouse", "leave the mouse to the terminal")
    .action(lazily(() => import("../commands/tui.js")));
}

export function defineReport(program: Command): void {
  readingCommand(program, "report", "write one HTML page about a boot, to attach to a ticket")
    .requiredOption("-o, --output <file>", "the .html to write; - is standard output")
    .option("--against <boot>", "compare with this boot, not the last good one")
    .option("--log-lines <count>", "how many log lines to keep besides the evidence", parseLimit, 5000)
    .addHelpText("after", "\nWith --boot all, it also has the problems of the earlier boots.")
    .action(lazily(() => import("../commands/report.js")));
}

function parseLimit(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > MOST_LOG_LINES)
    throw new InvalidArgumentError(`It must be a whole number from 0 to ${MOST_LOG_LINES}.`);
  return Number(text);
}

export function defineMetrics(program: Command): void {
  sourceCommand(program, "metrics", "the current metrics, for Prometheus or InfluxDB")
    .addOption(
      new Option("--format <format>", "Prometheus's text, or InfluxDB's line protocol")
        .choices(["prometheus", "influx"])
        .default("prometheus")
        .conflicts("json"),
    )
    .option("--all-boots", "with --format influx, also the earlier boots, each at its own time")
    .action(lazily(() => import("../commands/metrics.js")));
}
