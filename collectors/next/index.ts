import type { Machine } from "../../machine/machine.js";
import {
  findByParameter,
  findExactly,
  holdsNoSystem,
  lastParameter,
  withNames,
} from "../../model/device-specs.js";
import { attempt, GapError, known, missing, need, valueOf, type Fact } from "../../model/fact.js";
import { gapOf, notShown } from "../../model/gaps.js";
import type { KernelParameter } from "../../model/installation.js";
import type { NextBoot } from "../../model/next-boot.js";
import type { Mount } from "../../model/storage.js";
import { findVariable, numberIn } from "../../model/variables.js";
import type { LookUp } from "../collector.js";
import { collectMounts } from "../mounts/mounted.js";
import { collectGrubSettings } from "./grub/settings.js";
import { collectInit, collectMountPrograms } from "./init.js";
import { collectInitramfs } from "./initramfs.js";
import { InstalledFiles } from "./installed-files.js";
import { demandsSignatures } from "./module-signature.js";
import { describeModules, ModuleIndex } from "./modules.js";
import { collectRemoteAccess } from "./remote/index.js";
import { collectMountNeeds, collectRootNeeds } from "./needs.js";
import { findRoute } from "./route.js";
import { collectStartup } from "./startup.js";
import { collectStorage, requiredMountUnits } from "./storage.js";
import { collectSubvolumes } from "./subvolumes.js";
import { renamedFilesystems } from "./superblock.js";
import { Volumes } from "./volumes.js";
import type { World } from "./walk.js";

const BOOT_POINTS = ["/boot", "/efi", "/boot/efi"];
const UEFI_NAMES: Partial<Record<string, string>> = {
  x86_64: "x64",
  i686: "ia32",
  aarch64: "aa64",
  arm: "arm",
  riscv64: "riscv64",
  loongarch64: "loongarch64",
};
const NO_KERNEL = notShown("the next kernel is not known");

export async function collectNextBoot(machine: Machine, lookUp: LookUp): Promise<NextBoot> {
  const [platform, variables, system] = [
    await lookUp("platform"),
    await lookUp("variables"),
    need(await lookUp("system")),
  ];
  const [fstab, crypttab] = [valueOf(await lookUp("fstab")) ?? [], valueOf(await lookUp("crypttab")) ?? []];
  const unitMounts = requiredMountUnits(machine);
  const mounts = withAutomounts(machine, await lookUp("mounts"));
  const recorded = await lookUp("blockDevices");
  const renamed = renamedFilesystems(machine, valueOf(recorded) ?? [], valueOf(mounts) ?? []);
  const devices = recorded.known ? known(withNames(recorded.value, renamed)) : recorded;
  const volumes = new Volumes(machine, devices, mounts, fstab);
  const mode = valueOf(platform)?.mode;
  const kernel = UEFI_NAMES[system.architecture ?? ""] ?? null;
  const bits = valueOf(platform)?.bits;
  const world: World = {
    machine,
    volumes,
    variables: valueOf(variables) ?? [],
    platform: mode === "uefi" ? "efi" : mode === "bios" ? "pc" : null,
    architecture: {
      kernel,
      firmware: bits && (kernel === "x64" || kernel === "ia32") ? (bits === 32 ? "ia32" : "x64") : kernel,
    },
    secureBoot: numberIn(findVariable(valueOf(variables) ?? [], "SecureBoot")) === 1,
    runningParameters: valueOf(await lookUp("commandLine"))?.parameters ?? null,
  };
  const route = findRoute(
    world,
    attempt(() => {
      if (need(platform).mode === "uefi") need(variables);
      return need(platform).mode;
    }),
  );

  const { linux } = route;
  const parameters = linux?.parameters ?? [];
  const files = new InstalledFiles(machine, fstab, valueOf(mounts));
  const index = attempt(() => {
    if (!linux?.version)
      throw new GapError(linux ? notShown(`the version of ${linux.kernel} is not known`) : NO_KERNEL);
    return new ModuleIndex(files, linux.version, system.kernel === linux.version);
  });
  const { stack } = volumes;
  const roots = attempt(() => rootDevices(volumes, parameters));
  const rootNeeds = attempt(() => collectRootNeeds(machine, stack, need(roots), valueOf(index)));
  const early = valueOf(roots)?.flatMap(({ device }) => device ?? []) ?? [];
  const rows = [...fstab, ...unitMounts];
  const mountNeeds = collectMountNeeds(machine, stack, valueOf(index), {
    fstab: rows,
    crypttab: system.systemd === false ? [] : crypttab,
    roots: early,
  });
  const laterNeeds = Object.values(mountNeeds).flat();
  const needs = [...(valueOf(rootNeeds) ?? []), ...laterNeeds];
  const tools = laterNeeds.flatMap((one) => one.tools);
  const modules = attempt(() => {
    const signedOnly = demandsSignatures(machine, need(index).config, parameters, world.secureBoot);
    return describeModules(machine, need(index), needs, rows, signedOnly);
  });
  const initramfs = await (
    linux
      ? collectInitramfs(machine, linux, needs, valueOf(modules))
      : Promise.reject(new GapError(NO_KERNEL))
  ).then(known, (error: unknown) => missing(gapOf(error, "the reader of the initramfs")));
  const root = findByParameter(stack, lastParameter(parameters, "root")?.value ?? "");
  const rootFlags = lastParameter(parameters, "rootflags")?.value?.split(",") ?? [];
  const subvolumes = collectSubvolumes(machine, stack, valueOf(mounts) ?? [], [
    ...(root ? [{ device: root, options: rootFlags }] : []),
    ...rows.flatMap(({ device: spec, options }) => {
      const device = options.includes("noauto") ? null : findExactly(stack, spec);
      return device ? { device, options } : [];
    }),
  ]);
  return {
    route,
    modules,
    rootNeeds,
    mountNeeds,
    initramfs,
    init: collectInit(files, parameters),
    mountPrograms: collectMountPrograms(files),
    startup: collectStartup(files, parameters),
    storage: {
      unitMounts,
      renamed,
      subvolumes,
      ...collectStorage(files, stack, rows, crypttab, { tools, roots: early }),
    },
    remote: await collectRemoteAccess(machine, lookUp),
    ...(route.loader === "GRUB" && { grubSettings: collectGrubSettings(machine) }),
  };
}

/** systemd mounts the ESP and /boot on the first access, as it does for any reader. */
function withAutomounts(machine: Machine, mounts: Fact<Mount[]>): Fact<Mount[]> {
  const waiting = BOOT_POINTS.filter(
    (path) => valueOf(mounts)?.findLast(({ point }) => point === path)?.type === "autofs",
  );
  if (!machine.live || waiting.length === 0) return mounts;
  for (const point of waiting) machine.names(point);
  return attempt(() => collectMounts(machine));
}

/** What the initramfs must mount: the root, and a /usr of its own. */
function rootDevices(volumes: Volumes, parameters: KernelParameter[]): Volumes["all"] {
  const named = findByParameter(volumes.stack, lastParameter(parameters, "root")?.value ?? "");
  const mountedAt = (path: string): Volumes["all"] =>
    volumes.all.filter(({ device, mounts }) => device && mounts.some(({ point }) => point === path));
  const now = mountedAt("/");
  const root =
    named && (now.length === 0 || !holdsNoSystem(named)) && !now.some(({ device }) => device === named)
      ? volumes.all.filter(({ device }) => device === named)
      : now;
  if (root.length === 0)
    throw new GapError(volumes.doubt ?? notShown("the root filesystem is on no local disk"));
  return [...new Set([...root, ...mountedAt("/usr")])];
}
