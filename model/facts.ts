import type { Ending } from "./ending.js";
import type { Fact, Gap } from "./fact.js";
import type { BootVolume, DeviceTree, EfiVariable, Platform } from "./firmware.js";
import { NOT_RECORDED } from "./gaps.js";
import type * as Installed from "./installation.js";
import type { LogSummary } from "./log.js";
import type { NextBoot } from "./next-boot.js";
import type * as Storage from "./storage.js";
import type { Manager, Unit } from "./systemd.js";
import type { Boot } from "./boot.js";

/**
 * What is collected from a machine as it stands. Facts are stored as JSON under these names, so a change of
 * shape needs a migration.
 */
export interface StateFacts {
  system: Installed.System;
  osRelease: Installed.OsRelease;
  commandLine: Installed.CommandLine;
  manager: Manager;
  units: Unit[];
  platform: Platform;
  /** Null on a machine without one. */
  deviceTree: DeviceTree | null;
  /** Empty where the kernel offers none. */
  variables: EfiVariable[];
  bootVolumes: BootVolume[];
  blockDevices: Storage.BlockDevice[];
  networkCards: Storage.NetworkCard[];
  mounts: Storage.Mount[];
  swaps: Storage.SwapArea[];
  fstab: Storage.FstabEntry[];
  crypttab: Storage.CrypttabEntry[];
  space: Storage.Space[];
  trimTimers: Storage.TrimJob[];
  /** `gap` is set if some of cron's files could not be read. */
  trimCron: { jobs: Storage.TrimJob[]; gap: Gap | null };
  usrLayout: Installed.UsrLayout;
  leftovers: Installed.Leftovers;
  bootFolder: Installed.BootFolder;
  initramfs: Installed.InitramfsSetup;
  journalStorage: Installed.JournalStorage;
  sysvScripts: Installed.SysvScript[];
  movedSettings: Installed.MovedSetting[];
  /** The directives of kdump.conf; null without that file. */
  kdump: Installed.Setting[] | null;
  accounts: Installed.Accounts;
  /** Costly, so it is collected only when it is asked for by name. */
  nextBoot: NextBoot;
}

export interface FactValues extends StateFacts {
  log: LogSummary;
  ending: Ending;
  /** Disks that the agent saw during this boot, and that then went away. */
  goneDevices: Storage.BlockDevice[];
}

export type FactName = keyof FactValues;

/** All that is known of one boot. A fact that is left out was never collected. */
export type Facts = { [Name in FactName]?: Fact<FactValues[Name]> };

export interface ExaminedBoot {
  boot: Boot;
  facts: Facts;
  /** The arguments with which a command reaches the same source. None for this machine. */
  origin?: string[] | undefined;
  /** Set where a command may know the boot by another id. */
  byOffset?: boolean | undefined;
}

export function factOf<Name extends FactName>(facts: Facts, name: Name): Fact<FactValues[Name]> {
  return facts[name] ?? { known: false, gap: NOT_RECORDED };
}

/** The newer facts win, except that a gap never replaces knowledge. */
export function mergeFacts(older: Facts, newer: Facts): Facts {
  const stillBest = Object.entries(older).filter(
    ([name, fact]) => fact.known && !newer[name as FactName]?.known,
  );
  return { ...older, ...newer, ...Object.fromEntries(stillBest) };
}
