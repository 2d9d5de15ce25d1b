import type { Change } from "../../model/change.js";
import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { parameterText } from "../command-line.js";
import { compare, type Inventory } from "./compare.js";

/** The loader writes the kernel's own file names into these. */
const FOLLOW_THE_KERNEL = ["BOOT_IMAGE", "initrd"];
/** What every update renames: a folder of the Nix or Guix store, a deployment of OSTree, a checksum. */
const GENERATED = /\/(?:nix|gnu)\/store\/[^/]+|^ostree=.*|[0-9a-z]{32,}/g;

export function commandLineChanges(before: ExaminedBoot, after: ExaminedBoot): Change[] {
  const isSameKernel = before.boot.kernel !== null && before.boot.kernel === after.boot.kernel;
  return compare("command-line", parametersOf(before.facts), parametersOf(after.facts)).filter(
    (change) => !isRoutine(change, isSameKernel),
  );
}

/** A file's new name follows from an update. That the parameter came or went tells of another loader or entry. */
function isRoutine({ subject, before, after }: Change, isSameKernel: boolean): boolean {
  if (before === null || after === null) return false;
  if (FOLLOW_THE_KERNEL.includes(subject) && !isSameKernel) return true;
  return (
    [...FOLLOW_THE_KERNEL, "ostree", "init"].includes(subject) &&
    before.replace(GENERATED, "") === after.replace(GENERATED, "")
  );
}

export function parametersOf(facts: Facts): Inventory {
  const all = (valueOf(facts.commandLine) ?? valueOf(facts.log)?.kernel.commandLine)?.parameters;
  if (!all) return null;
  const inventory = new Map<string, string>();
  for (const parameter of all)
    inventory.set(parameter.key, `${inventory.get(parameter.key) ?? ""} ${parameterText(parameter)}`.trim());
  return inventory;
}
