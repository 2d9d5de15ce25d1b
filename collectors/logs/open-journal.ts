import { gatherJournalFiles, journalFilesOf, statedEntries } from "../../machine/journal-files.js";
import type { Machine } from "../../machine/machine.js";
import { GapError } from "../../model/fact.js";
import { IN_CONTAINER, NO_SYSTEMD, notCaptured } from "../../model/gaps.js";
import type { System } from "../../model/installation.js";
import { ExportedJournal } from "./exported-journal.js";
import { HELD_ENTRIES, type Journal } from "./journal.js";
import { Journalctl } from "./journalctl.js";

const USUAL_EXPORT = "/capture/journal.export";

export function openJournal(machine: Machine, system: System): Journal {
  if (system.systemd === false && (machine.live || machine.notes))
    throw new GapError(system.container ? IN_CONTAINER : NO_SYSTEMD);
  if (machine.live) return new Journalctl(null, system.machineId);
  const exported = machine
    .names("/capture")
    .map((name) => `/capture/${name}`)
    .find((path) => path === USUAL_EXPORT || isExport(machine, path));
  if (exported) return new ExportedJournal(machine, exported);
  const folder = gatherJournalFiles(machine, system.machineId);
  if (folder === null) throw new GapError(notCaptured("the journal"));
  const entries = journalFilesOf(machine, system.machineId).reduce(
    (sum, path) => sum + (statedEntries(machine, path) ?? Infinity),
    0,
  );
  return new Journalctl(folder, system.machineId, entries <= HELD_ENTRIES ? entries : null);
}

function isExport(machine: Machine, path: string): boolean {
  if (machine.resolve(path).node?.kind !== "file") return false;
  return /^\ufeff?__(CURSOR|REALTIME_TIMESTAMP)=/.test(machine.read(path, 32)?.toString() ?? "");
}
