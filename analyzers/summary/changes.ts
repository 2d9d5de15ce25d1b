import type { Boot } from "../../model/boot.js";
import type { Change, ChangeKind } from "../../model/change.js";
import type { BootChanges } from "../../model/dashboard.js";
import { formatDuration } from "../../model/units-of-measure.js";
import { countOf, listOf } from "../wording.js";
import { startOf } from "./boot.js";

export const NOTHING_TO_COMPARE = "No earlier boot is known, so there is nothing to compare with.";

const TITLES: Record<ChangeKind, string> = {
  kernel: "Kernel",
  "command-line": "Kernel command line",
  "firmware-mode": "Firmware mode",
  "firmware-version": "Firmware version",
  "secure-boot": "Secure Boot",
  "boot-order": "Boot order",
  "boot-entry": "Boot entries",
  keys: "Secure Boot keys",
  disk: "Disks",
  "network-card": "Network cards",
  mount: "Mounts",
  "unit-failed": "Failed units",
  unit: "Units",
  "unit-slowed": "Slower units",
  warning: "New warnings",
};

/** Their values say what they are of. */
const SELF_NAMING: ChangeKind[] = [
  "kernel",
  "command-line",
  "firmware-mode",
  "firmware-version",
  "secure-boot",
  "disk",
  "network-card",
];

export interface WordedChange {
  sign: "+" | "-" | "~";
  text: string;
}

/** Under a title for each kind that has any. */
export function groupChanges(changes: Change[]): { title: string; changes: WordedChange[] }[] {
  return Object.entries(TITLES)
    .map(([kind, title]) => ({ title, changes: changes.filter((change) => change.kind === kind).map(word) }))
    .filter((group) => group.changes.length > 0);
}

function word({ kind, subject, before, after }: Change): WordedChange {
  const name = SELF_NAMING.includes(kind) ? "" : `${subject}: `;
  if (before === null) return { sign: "+", text: name + (after ?? "") };
  if (after === null)
    return { sign: "-", text: name + (kind.startsWith("unit") ? `no longer ${before}` : before) };
  return { sign: "~", text: `${name}${before} -> ${after}` };
}

export function changesSentence({ changes, against, isLastGood, notCompared }: BootChanges): string {
  const nothing = notCompared.length > 0 ? "Nothing that could be compared changed" : "Nothing changed";
  return `${changes.length > 0 ? countOf(changes.length, "change") : nothing} since ${isLastGood ? "the last good boot" : `boot ${against.index}`}.`;
}

export function notComparedSentence(topics: string[]): string {
  return `Not compared, since they are not known for both boots: ${listOf(topics, 9)}. The agent records them: bootwise service install`;
}

export function identifyBoot(boot: Boot): string {
  const { index, id, outcome, timing } = boot;
  return [
    `boot ${index} (${id.slice(0, 8)})`,
    startOf(boot),
    outcome,
    timing.total !== null && formatDuration(timing.total),
  ]
    .filter(Boolean)
    .join(", ");
}
