import { openJournal } from "../collectors/logs/open-journal.js";
import { collectSystem } from "../collectors/system/system.js";
import type { Machine } from "../machine/machine.js";
import { openLiveMachine, openSource } from "../machine/open.js";
import { Scratch } from "../machine/scratch.js";
import { InputError } from "../model/errors.js";
import { GapError } from "../model/fact.js";
import type { Store } from "../store/store.js";
import { storedHistory, withEarlierBoots, type History } from "./history.js";
import { machineHistory } from "./machine-history.js";

/** Opens a source, or this machine, for the time of `work`. With `recent`, earlier boots than that many may be left out. */
export async function withSource<T>(
  path: string | undefined,
  work: (history: History) => Promise<T>,
  recent?: number,
): Promise<T> {
  const scratch = new Scratch();
  try {
    if (path === undefined) return await work(await machineHistory(openLiveMachine(scratch)));
    const source = await openSource(path, scratch);
    const use = (history: History): Promise<T> =>
      work(Object.assign(history, { origin: [argumentFor(path)] }));
    if (source.kind === "machine") return await use(await savedHistory(source.machine));
    if (source.kind === "journal") return await use(await journalHistory(source.machine, source.label));
    if (source.kind === "log")
      return await use(await (await import("./log-history.js")).logHistory(source.file, recent));
    return await withStore(source.file, (store) => use(storedHistory(store)));
  } finally {
    scratch.remove();
  }
}

/** What a reading command looks at: a source, or else this machine with the history in `database`. */
export function withHistory<T>(
  path: string | undefined,
  database: string | undefined,
  work: (history: History) => Promise<T>,
  recent?: number,
): Promise<T> {
  if (database === undefined) return withSource(path, work, recent);
  if (path !== undefined)
    throw new InputError("--db adds history to this machine; give either it or a source");
  return withStore(database, (store) =>
    withSource(undefined, (machine) => work(withEarlierBoots(machine, storedHistory(store)))),
  );
}

/** A pipe cannot be read twice, so a placeholder stands for it. */
function argumentFor(path: string): string {
  if (path === "-" || /^\/(?:dev\/stdin|(?:dev|proc\/self)\/fd\/\d+)$/.test(path)) return "FILE";
  return path.startsWith("-") ? `./${path}` : path;
}

async function savedHistory(machine: Machine): Promise<History> {
  const history = await machineHistory(machine);
  if (machine.coverage !== "sosreport") return history;
  return (await import("./sosreport-history.js")).withReportLogs(history, machine);
}

/** Of a machine, a journal that cannot be read is one gap among its facts. Alone, it is an error. */
async function journalHistory(machine: Machine, label: string): Promise<History> {
  try {
    await openJournal(machine, collectSystem(machine)).boots(1);
  } catch (error) {
    if (!(error instanceof GapError)) throw error;
    throw new InputError(
      `${label}: a journal file, but ${error.gap.reason}; the output of \`journalctl -o export\` can be read anywhere`,
    );
  }
  return machineHistory(machine);
}

async function withStore<T>(file: string, work: (store: Store) => Promise<T>): Promise<T> {
  // Loaded late: SQLite is a native module, and a plain check does without it.
  const store = (await import("../store/store.js")).Store.openForReading(file);
  try {
    return await work(store);
  } finally {
    store.close();
  }
}
