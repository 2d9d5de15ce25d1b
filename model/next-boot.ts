import type { Fact } from "./fact.js";
import type { Evidence } from "./finding.js";
import type { KernelParameter, Setting } from "./installation.js";
import type { RemoteAccess } from "./remote-access.js";
import type { Route } from "./route.js";
import type { FilesystemNames, FstabEntry } from "./storage.js";
import type { Subvolumes } from "./subvolumes.js";

/** `lost`: the index lists a module whose file is gone. `unsigned`: and the kernel loads only signed ones. */
export type DriverState = "built-in" | "module" | "lost" | "unsigned" | "absent" | "unknown";

export interface Driver {
  state: DriverState;
  /** The modules that must be loaded first. */
  needs: string[];
  /** The line of modprobe's configuration that keeps it from loading. */
  disabledBy: Evidence | null;
}

export interface KernelModules {
  folder: string;
  /** `none`: a kernel that has everything built in. */
  state: "there" | "unindexed" | "missing" | "none";
  /** Only those that this machine has a use for. */
  drivers: Partial<Record<string, Driver>>;
  /** For each type in fstab, the drivers of which any one mounts it. */
  filesystems: Partial<Record<string, string[]>>;
  /** Loaded now, and not from the kernel's own tree. */
  outOfTree: string[];
  /** The compressions of an initramfs that it unpacks; null without its configuration. */
  unpacks: string[] | null;
}

/** One layer between the kernel and a filesystem. */
export interface StorageNeed {
  /** Such as "the controller of sda". */
  what: string;
  /** Any one of these serves. */
  drivers: string[];
  /** Likewise, of programs. Empty if it takes none. */
  tools: string[];
  /** udev loads such a driver by the device's alias. */
  isHardware: boolean;
  evidence: Evidence;
}

export interface InitramfsContents {
  damage: { path: string; cause: string } | null;
  trailingJunk: string | null;
  compressions: string[];
  hasInit: boolean;
  generator: "initramfs-tools" | "dracut" | "mkinitcpio" | null;
  runsSystemd: boolean;
  /** Most of it is in a filesystem image that we do not open. */
  opaque: boolean;
  /** The kernels that it has modules of. */
  kernels: string[];
  /** Of the drivers and tools that the root needs, those that it has. */
  drivers: string[];
  tools: string[];
  /** What it adds to the command line, which overrides it. */
  parameters: KernelParameter[];
  /** The devices of its own crypttab. */
  unlocks: string[];
  /** Of `drivers`, those that its own modprobe.d switches off. */
  disabled: Partial<Record<string, Evidence>>;
}

export interface InitProgram {
  path: string;
  leadsTo: string;
  state: "runs" | "missing" | "not-executable" | "empty";
  /** The dynamic loader and libraries that it needs and that are gone. */
  lacks: string[];
}

export interface DefaultTarget {
  /** After links. */
  name: string;
  state: "there" | "masked" | "missing";
  evidence: Evidence;
  onCommandLine: boolean;
}

export interface UnmetRequirement {
  target: string;
  unit: string;
  /** `no-program`: the unit is there, and what it runs is not. */
  state: "missing" | "masked" | "no-program";
  evidence: [link: Evidence, ...Evidence[]];
}

/** A logical volume that only a command activates. `name` is the mapper's, and `volume` is GROUP/VOLUME. */
export interface ManualVolume {
  name: string;
  volume: string;
  by: "skip" | "volume" | "group" | "list";
  evidence: Evidence;
}

export interface Startup {
  target: Fact<DefaultTarget>;
  /** The unit that the command line asks for, if any. */
  asked?: string;
  /** Units without which no boot finishes. */
  masked: { unit: string; evidence: Evidence }[];
  /** Of `/.autorelabel`, `/forcefsck` and `/system-update`, those that are there and take effect. */
  requests: string[];
  /** Services that a target on the way requires, and that cannot start. */
  unmet: UnmetRequirement[];
}

export type PathKind = "file" | "empty-file" | "folder" | "other" | "absent";

export interface StorageState {
  /** Mount units that local-fs.target requires, as the lines of fstab that would say the same. */
  unitMounts: FstabEntry[];
  /** The mount points, sources and key files that fstab and crypttab name. Key files are never opened. */
  paths: Partial<Record<string, Fact<PathKind>>>;
  /** Types in fstab that the running kernel knows, and those with a `mount.TYPE` program. */
  knownTypes: string[];
  helperTypes: string[];
  /** Logical volumes that LVM's records list and that are not active, by their mapper names. */
  dormantVolumes: string[];
  /** The UUIDs of the physical volumes that those records cover. */
  recordedMembers: string[];
  manualVolumes: ManualVolume[];
  /** Of the programs that set up or mount what fstab names, those that are not installed. */
  lostPrograms: string[];
  /** Filesystems that are larger than their device, with their size. */
  cutShort: { device: string; bytes: number }[];
  /** By kernel name, the mounted filesystems whose names on the disk are no longer those that udev has. */
  renamed: Partial<Record<string, FilesystemNames>>;
  /** By kernel name, for each btrfs of which the boot wants a subvolume that is not mounted now. */
  subvolumes: Partial<Record<string, Fact<Subvolumes>>>;
  /** Filesystems with errors and arrays that lack a member, by kernel name. */
  ailing: { device: string; trouble: "errors" | "degraded"; evidence: Evidence }[];
}

/** What the generator of GRUB's menu is told, as far as a fix depends on it. */
export interface GrubSettings {
  default: Setting | null;
  /** Where it is given a root, and does not work that out by itself. */
  roots: Evidence[];
}

/** What the firmware, the loader, the kernel and systemd will find when the machine next starts. */
export interface NextBoot {
  route: Route;
  modules: Fact<KernelModules>;
  rootNeeds: Fact<StorageNeed[]>;
  /** For the other devices of fstab, by kernel name: what lies beneath their filesystems. */
  mountNeeds: Partial<Record<string, StorageNeed[]>>;
  /** Null if the entry has none. */
  initramfs: Fact<InitramfsContents | null>;
  /** The one that `init=` names, if any; then /sbin/init; then systemd itself. */
  init: { named: Fact<InitProgram> | null; usual: Fact<InitProgram>; systemd: Fact<InitProgram> };
  /** mount and udev's daemon, without which systemd mounts nothing. */
  mountPrograms: InitProgram[];
  startup: Startup;
  storage: StorageState;
  remote: RemoteAccess;
  grubSettings?: GrubSettings;
}
