import type { Change } from "../../model/change.js";
import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { parametersOf } from "./command-line.js";
import { deviceChanges } from "./devices.js";
import { platformChanges } from "./platform.js";
import { unitChanges } from "./units.js";

export interface Difference {
  changes: Change[];
  /** What is known for only one of the two boots, or for neither. */
  notCompared: string[];
}

export function diffBoots(before: ExaminedBoot, after: ExaminedBoot): Difference {
  const topics: [string, (boot: ExaminedBoot) => unknown][] = [
    ["kernel parameters", ({ facts }) => parametersOf(facts)],
    [
      "firmware variables",
      ({ boot, facts }) => facts.variables?.known || (boot.firmware ?? "uefi") !== "uefi",
    ],
    ["disks", ({ facts }) => facts.blockDevices?.known],
    ["mounts", ({ facts }) => facts.mounts?.known],
    ["units", ({ facts }) => facts.units?.known || valueOf(facts.log)?.start.units.length],
    ["warnings", ({ facts }) => valueOf(facts.log)?.start.warnings],
  ];
  return {
    changes: [
      ...platformChanges(before, after),
      ...deviceChanges(before.facts, after.facts),
      ...unitChanges(before, after),
      ...newWarnings(before.facts, after.facts),
    ],
    notCompared: topics.filter(([, isKnown]) => !isKnown(before) || !isKnown(after)).map(([topic]) => topic),
  };
}

function newWarnings(before: Facts, after: Facts): Change[] {
  const [old, now] = [valueOf(before.log), valueOf(after.log)];
  if (!old?.start.warnings || !now?.start.warnings) return [];
  const known = new Set(old.start.warnings.map(({ pattern }) => pattern));
  // The earlier log must have had the chance to show it.
  const couldShow = (fromKernel: boolean): boolean =>
    fromKernel
      ? old.kernel.release !== null
      : old.journalGap === null && old.startup.managerStartedAt !== null;
  return now.start.warnings
    .filter(({ pattern, fromKernel }) => !known.has(pattern) && couldShow(fromKernel))
    .map(({ text }) => ({
      kind: "warning",
      subject: text.slice(0, text.indexOf(": ")),
      before: null,
      after: text.slice(text.indexOf(": ") + 2),
    }));
}
