import { posix } from "node:path";
import type { Evidence } from "../../model/finding.js";
import type { ProgramRole } from "../../model/programs.js";
import type { LinuxEntry, Obstacle } from "../../model/route.js";
import { parseCommandLine } from "../system/command-line.js";
import { inspectProgram, judgeTrust } from "../programs/index.js";
import { filesIn } from "./boot-entries.js";
import { loadProgram } from "./load-program.js";
import type { Located, Volume } from "./volumes.js";
import { glance, gone, type Ending, type Walk, type World } from "./walk.js";

/** A file that a menu entry names, and the line that names it. */
export interface Named extends Located {
  namedBy: Evidence;
}

/** What a menu entry asks its loader to start. */
export interface LinuxRequest {
  title: string;
  kernel: Named;
  initramfs: Named[];
  commandLine: string;
  place: LinuxEntry["place"];
}

export function missingFile(
  title: string,
  what: "kernel" | "initramfs" | "device tree",
  { path, namedBy }: Named,
): Obstacle {
  const stage = what === "initramfs" ? what : "kernel";
  return {
    stage,
    subject: path,
    cause: `The ${what} of the entry "${title}" is gone`,
    evidence: [namedBy, gone(path)],
    remedy: { kind: stage, of: path },
  };
}

/** What an entry that is not the default lacks. */
export function firstMissing({ title, kernel, initramfs }: LinuxRequest): Obstacle | null {
  const lost = initramfs.find(({ kind }) => kind !== "file");
  if (kernel.kind !== "file") return missingFile(title, "kernel", kernel);
  return lost ? missingFile(title, "initramfs", lost) : null;
}

export function offTheWay(obstacle: Obstacle): Obstacle {
  const remedy =
    obstacle.stage === "initramfs"
      ? obstacle.remedy
      : ({ kind: "stale-entry", of: obstacle.evidence[0].source } as const);
  return { ...obstacle, cause: `${obstacle.cause}; that entry is not the default`, remedy, aside: true };
}

/** Loads a kernel. The route has the entry even if that fails, so that its other links are judged. */
export function startLinux(walk: Walk, request: LinuxRequest, asEfi: boolean): Obstacle | null {
  const { title, kernel, initramfs, commandLine, place } = request;
  const loading = kernel.kind === "file" ? loadProgram(walk, kernel.path, "kernel", asEfi) : null;
  const lost = initramfs.find(({ kind }) => kind !== "file");
  walk.route.linux = {
    ...entryOf(walk, kernel.path, loading?.program ?? null, commandLine, place, initramfs),
    lostInitramfs: lost ? { ...lost.namedBy, text: lost.path } : null,
  };
  return loading ? loading.refusal : missingFile(title, "kernel", kernel);
}

/** A kernel that the firmware or shim has loaded itself. Its stub reads the files that `initrd=` names. */
export function startEfiKernel(
  walk: Walk,
  {
    volume,
    path,
    role,
    options,
  }: { volume: Volume; path: string; role: ProgramRole; options: string | null },
): Ending {
  const place = { source: path, line: null };
  const files = initrdsIn(walk, volume, role.role === "kernel" ? (options ?? "") : "", place);
  walk.route.linux = entryOf(walk, path, role, options ?? "", place, files);
  const lost = files.find(({ kind }) => kind !== "file");
  return lost
    ? { how: "returns", obstacle: missingFile(posix.basename(path), "initramfs", lost) }
    : { how: "starts" };
}

/** The files that a kernel's EFI stub reads by itself. */
export function initrdsIn(
  { volumes }: World,
  volume: Volume,
  commandLine: string,
  place: LinuxEntry["place"],
): Named[] {
  return parseCommandLine(commandLine)
    .filter(({ key }) => key === "initrd")
    .map(({ value }) => ({
      ...volumes.locate(volume, value ?? ""),
      namedBy: { ...place, text: `initrd=${value ?? ""}` },
    }));
}

/** What add-ons append to the command line of a unified image: first those for all images, then its own. */
function addedOptions(walk: Walk, image: string): string[] {
  const place = walk.volumes.holding(image);
  if (!place) return [];
  const own = `${place.inner.replace(/\+\d+(?:-\d+)?(?=\.efi$)/i, "")}.extra.d`;
  return ["/loader/addons", own]
    .flatMap((folder) => filesIn(walk, place.volume, folder, ".addon.efi"))
    .flatMap(({ path }) => {
      const addon = inspectProgram(walk.machine, path);
      if (addon.role !== "addon" || addon.damage) return [];
      const isTrusted = !walk.secureBoot || judgeTrust(walk.machine, path, { shim: walk.shim }).accepted;
      return isTrusted ? addon.commandLine : [];
    });
}

function entryOf(
  walk: Walk,
  kernel: string,
  role: ProgramRole | null,
  commandLine: string,
  place: LinuxEntry["place"],
  files: Named[],
): LinuxEntry {
  const unified = role?.role === "unified-kernel" ? role : null;
  // Under Secure Boot a unified image's own command line cannot be replaced.
  const own = unified && (walk.secureBoot || commandLine.trim() === "") ? unified.commandLine : null;
  const added = unified ? glance(walk, "kernel", () => addedOptions(walk, kernel)) : null;
  const all = parseCommandLine([own ?? commandLine, ...(added ?? [])].join(" "));
  const toInit = all.findIndex(({ key }) => key === "--");
  return {
    kernel,
    version: (role && "version" in role ? role.version : null) ?? versionByName(walk, kernel),
    initramfs: [
      ...(unified && unified.hasInitramfs !== false ? [kernel] : []),
      ...files.map(({ path }) => path),
    ],
    lostInitramfs: null,
    parameters: toInit < 0 ? all : all.filter((parameter, at) => at < toInit || parameter.value === null),
    place: own === null ? place : { source: kernel, line: null },
  };
}

function versionByName({ machine }: Walk, kernel: string): string | null {
  const path = machine.exists(kernel) ? machine.resolve(kernel).path : kernel;
  return (
    /\/(?:vmlinu[xz]|Image|kernel)-(\d+\.\d+[^/]*?)(?:\.efi|\.signed)*$/.exec(path)?.[1] ??
    /\/(\d+\.\d+\.\d[^/]*)\/linux$/.exec(path)?.[1] ??
    null
  );
}
