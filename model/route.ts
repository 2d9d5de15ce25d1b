import type { Gap } from "./fact.js";
import type { Evidence } from "./finding.js";
import type { KernelParameter } from "./installation.js";

/** The links of the chain up to the moment at which the kernel runs. */
export type Stage = "firmware" | "signature" | "loader" | "kernel" | "initramfs";

export type LoaderName = "GRUB" | "systemd-boot" | "extlinux";

/** What kind of mending an obstacle takes. Where it needs a name, such as a disk's, that is `of`. */
export interface Remedy {
  kind:
    | "uefi-loader"
    | "bios-loader"
    | "delete-entry"
    | "boot-order"
    | "boot-next"
    | "firmware-setup"
    | "key-request"
    | "signature"
    | "menu"
    | "stale-entry"
    | "saved-entry"
    | "one-shot"
    | "timeout"
    | "password"
    | "passphrase"
    | "kernel"
    | "initramfs";
  of?: string;
}

export interface Obstacle {
  stage: Stage;
  subject: string;
  /** A sentence without its full stop. */
  cause: string;
  evidence: [Evidence, ...Evidence[]];
  remedy: Remedy;
  /** Set for a flaw in an entry that the boot does not end up in. */
  aside?: true;
}

/** A kernel as a loader would start it. Paths are the machine's. */
export interface LinuxEntry {
  kernel: string;
  version: string | null;
  initramfs: string[];
  /** Set if the loader cannot read the initramfs, and starts the kernel without it. */
  lostInitramfs: Evidence | null;
  parameters: KernelParameter[];
  /** Where the command line is written. */
  place: { source: string; line: number | null };
}

/** The way from the firmware to a kernel, as far as it can be followed. */
export interface Route {
  /** What the firmware starts, such as `Boot0001 debian`. */
  entry: string | null;
  /** The programs between the firmware and the kernel, in order. */
  programs: string[];
  loader: LoaderName | null;
  menuEntry: { title: string; once: boolean } | null;
  /** Whether GRUB takes its default from grubenv, and the position of its first entry that is a whole Linux. */
  grubDefault?: { isSaved: boolean; sound: string | null };
  linux: LinuxEntry | null;
  /** The programs that Secure Boot accepts, and why. */
  verified: { path: string; text: string }[];
  /** What ends the boot. */
  stop: Obstacle | null;
  /** What is got round, or lies off the way. */
  risks: Obstacle[];
  /** What could not be seen. The route beyond it is the likely one. */
  blind: { stage: Stage; gap: Gap }[];
}
