import { InvalidArgumentError, type Command } from "commander";
import { ADDRESS_FORM, parseAddress, type Address } from "../../daemon/configuration/address.js";
import { lazily } from "./lazily.js";
import { CONFIG_FLAG } from "../options.js";

export function defineAgentCommands(program: Command): Command {
  program
    .command("daemon")
    .description("run the agent, which records every boot")
    .option(...CONFIG_FLAG)
    .option("--db <file>", "the database (default: /var/lib/bootwise/bootwise.db)")
    .option(
      "--listen <[host:]port>",
      "serve /metrics and /healthz there; a port alone is on the loopback",
      parseListen,
    )
    .action(lazily(() => import("../commands/daemon.js")));

  const service = program.command("service").description("install, uninstall or look at the agent's service");
  service
    .command("install")
    .description("install and start the systemd service")
    .option(...CONFIG_FLAG)
    .action(lazily(async () => ({ run: (await import("../commands/service.js")).install })));
  service
    .command("uninstall")
    .description("stop and remove the service; the history stays")
    .action(lazily(async () => ({ run: (await import("../commands/service.js")).uninstall })));
  service
    .command("status")
    .description("whether the agent runs, and what it has recorded")
    .option(...CONFIG_FLAG)
    .option("--db <file>", "the database to look at")
    .option("--json", "print JSON")
    .action(lazily(async () => ({ run: (await import("../commands/service.js")).status })));
  return program;
}

function parseListen(text: string): Address {
  const address = parseAddress(text);
  if (!address) throw new InvalidArgumentError(`It must be ${ADDRESS_FORM}.`);
  return address;
}
