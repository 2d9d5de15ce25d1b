import { valueOf } from "../../../model/fact.js";
import { evidence } from "../../../model/finding.js";
import { notShown } from "../../../model/gaps.js";
import { lowerFolders } from "../../../model/device-specs.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note, sh } from "../../advice/shell.js";
import {
  cameUpAtBoot,
  hasOwnPreparation,
  isBind,
  lineOf,
  mountedNow,
  type Flaw,
  type Surroundings,
} from "./flaw.js";
import { mendSlip } from "./slips.js";
import { isNetwork } from "./weight.js";

const ON_DISK = /^(?:ext[234]|xfs|btrfs|vfat|exfat|f2fs|ntfs.*|iso9660|squashfs|swap|auto)$/;

/** Only the option makes a bind mount. Without it mount(8) reads the type none as auto, and knows no type bind. */
export function forgottenBind(entry: FstabEntry, around: Surroundings): Flaw | null {
  const { device: source, type, point, options } = entry;
  const { paths, helperTypes } = around.nextBoot.storage;
  const isMoved = options.includes("move") || options.includes("remount");
  if (isBind(entry) || isMoved || point === "/" || !/^\/[^#:]*$/.test(source)) return null;
  const flaw = (cause: string, wanted = "bind"): Flaw => ({
    kind: "mount",
    cause,
    evidence: [],
    fix: [mendSlip(entry, wanted) ?? note(`Add ${wanted} to the options in ${lineOf(entry)}.`)],
  });
  if (/^r?bind$/.test(type) && !helperTypes.includes(type))
    return flaw(`${type} is an option, and no type of filesystem`, type);
  if (type === "swap" || isNetwork(entry) || (type !== "none" && !ON_DISK.test(type))) return null;
  const kind = valueOf(paths[source]);
  if (kind === "folder") return flaw(`${source} is a folder, and the options do not say bind`);
  // With the type none, all that could be mounted is an image, and that only on a folder.
  const mayBeImage =
    (kind === "file" && !valueOf(paths[point])?.endsWith("file")) ||
    kind === "other" ||
    options.some((option) => /^(?:loop|offset|sizelimit)\b/.test(option)) ||
    /\.(?:img|iso|raw|squashfs|sfs)$/i.test(source) ||
    mountedNow(entry, null, around)?.source.startsWith("/dev/loop");
  return type === "none" && !mayBeImage ? flaw("its type is none, and the options do not say bind") : null;
}

/** For a source that is no device: a file, a share, or a word that means nothing. */
export function missingSource(entry: FstabEntry, around: Surroundings): Flaw | null {
  const { device: source, type, point } = entry;
  const edit = [note(`Correct or remove ${lineOf(entry)}.`)];
  const isOnDisk = ON_DISK.test(type) || (type === "none" && source.startsWith("/"));
  // systemd makes the source of a bind mount if it is missing.
  if (isBind(entry) || isNetwork(entry) || (isOnDisk && /[#:]/.test(source))) return null;
  if (!isOnDisk) {
    const isShare = /^(?:9p|virtiofs|vboxsf|zfs)$/.test(type) && !mountedNow(entry, null, around);
    return isShare
      ? {
          kind: "unseen",
          gap: notShown(`${point} is not mounted now, and whether ${source} exists is not known`),
        }
      : null;
  }
  if (!source.startsWith("/"))
    return {
      kind: "mount",
      cause: `${source} is neither a path nor a tag such as UUID=`,
      evidence: [],
      fix: edit,
    };
  const file = around.nextBoot.storage.paths[source];
  const isActiveSwap = valueOf(around.facts.swaps)?.some(({ path }) => path === source);
  if (file && !file.known)
    return isActiveSwap || mountedNow(entry, null, around) ? null : { kind: "unseen", gap: file.gap };
  if (file?.value === "absent")
    return {
      kind: "mount",
      cause: `the file ${source} does not exist`,
      evidence: [evidence(source, "does not exist")],
      fix: edit,
    };
  const memory = around.layout.memoryHolding(source);
  if (memory && file?.value === "file")
    return {
      kind: cameUpAtBoot(entry, around.facts) || hasOwnPreparation(entry) ? "risk" : "mount",
      cause: `the file ${source} is on ${memory.point}, which a reboot empties`,
      evidence: [memory.evidence],
      fix: [note(`Move the file to a disk, and correct ${lineOf(entry)}.`)],
    };
  return file?.value === "folder" && type === "swap"
    ? { kind: "mount", cause: `${source} is a folder`, evidence: [], fix: edit }
    : null;
}

export function wrongPoint(entry: FstabEntry, { nextBoot: { storage } }: Surroundings): Flaw | null {
  const kind = valueOf(storage.paths[entry.point]);
  if (isBind(entry) || !kind?.endsWith("file")) return null;
  return {
    kind: "mount",
    cause: "its mount point is a file",
    evidence: [evidence(entry.point, "is a regular file")],
    fix: [sh`mv ${entry.point} ${`${entry.point}.old`}`],
  };
}

/** systemd makes an overlay's upper folder, but none of its lower ones. */
export function missingLowerFolder(entry: FstabEntry, { nextBoot }: Surroundings): Flaw | null {
  const lost = lowerFolders(entry).find((path) => valueOf(nextBoot.storage.paths[path]) === "absent");
  if (lost === undefined) return null;
  return {
    kind: "mount",
    cause: `its lower folder ${lost} does not exist`,
    evidence: [evidence(lost, "does not exist")],
    fix: [note(`Restore ${lost}, or correct ${lineOf(entry)}.`)],
  };
}
