import { STATE_FACTS } from "../collectors/index.js";
import { NOT_A_JOURNAL, SavedLog } from "../collectors/logs/text/saved-log.js";
import type { LogFile } from "../machine/log-file.js";
import { known, missing, type Gap } from "../model/fact.js";
import type { Facts } from "../model/facts.js";
import type { History } from "./history.js";

const ONLY_A_LOG: Gap = {
  cause: "not-captured",
  reason: "a log does not show the machine's state",
  remedy: "For that, run bootwise on the machine, or `bootwise capture` there and check its file.",
};

/** The boots of a log in a file. With `recent`, those before that many may be left out. */
export async function logHistory(file: LogFile, recent?: number): Promise<History> {
  const log = await SavedLog.open(file, recent);
  const state: Facts = Object.fromEntries(STATE_FACTS.map((name) => [name, missing(ONLY_A_LOG)]));
  const last = log.boots().at(-1)?.id;
  return {
    boots: () => Promise.resolve(log.boots()),
    partial: log.partial,
    aliases: log.aliases,
    async facts(bootId, names) {
      // As for a saved machine, only the last boot has `system`: the log of any other was written to its end.
      const { system, ...earlier } = state;
      const own = bootId === last && system ? state : earlier;
      return names && !names.includes("log") ? own : { ...own, log: known(await log.summary(bootId)) };
    },
    fullLog: (bootId) => Promise.resolve({ readings: [log.entries(bootId)], gap: NOT_A_JOURNAL }),
  };
}
