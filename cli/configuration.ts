import fs from "node:fs";
import { loadSettings } from "../daemon/configuration/load.js";
import { databasePlaces, type Settings } from "../daemon/configuration/settings.js";
import { InputError } from "../model/errors.js";
import type { History } from "../pipeline/history.js";
import { withHistory } from "../pipeline/open-history.js";
import { loadSignatures } from "../pipeline/own-signatures.js";
import type { ReadingOptions } from "./options.js";
import { expectShortRun } from "./short-run.js";
import { printable } from "../model/printable.js";

/** What every reading command does first: reads the settings, and opens the source or this machine with its history. */
export async function withConfiguredHistory<T>(
  source: string | undefined,
  options: ReadingOptions & { thorough?: boolean; recent?: number | undefined },
  work: (history: History, settings: Settings) => Promise<T>,
): Promise<T> {
  const settings = await loadSettings(options);
  await loadSignatures(settings.folder);
  const database = options.db ?? (source === undefined ? await agentsDatabase(settings) : undefined);
  const use = async (history: History): Promise<T> => {
    if (options.db !== undefined) history.origin = ["--db", options.db];
    if (source === undefined || fs.statSync(source, { throwIfNoEntry: false })?.isDirectory())
      expectShortRun();
    const [result, damage = []] = await Promise.all([
      work(history, settings),
      history.damage?.(options.thorough ?? false),
    ]);
    for (const note of damage) process.stderr.write(`bootwise: ${printable(note)}\n`);
    return result;
  };
  return withHistory(source, database, use, options.recent);
}

/** Nobody asked for this database, so trouble with it must not keep the machine from being checked. */
async function agentsDatabase({ database }: Settings): Promise<string | undefined> {
  const file = (database === null ? databasePlaces() : [database]).find(isReadable);
  if (file === undefined) return undefined;
  try {
    const store = (await import("../store/store.js")).Store.openForReading(file);
    store.read(() => store.boots.all());
    store.close();
    return file;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    process.stderr.write(`bootwise: going on without the history: ${printable(error.message)}\n`);
    return undefined;
  }
}

function isReadable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
