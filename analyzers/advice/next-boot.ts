import { valueOf } from "../../model/fact.js";
import type { Facts } from "../../model/facts.js";
import type { Remedy, Route } from "../../model/route.js";
import {
  familyOf,
  installBiosLoader,
  rebuildInitramfs,
  reinstallUefiLoader,
  type Family,
} from "./distribution.js";
import { note, quote, sh } from "./shell.js";

function grubTool(facts: Facts, name: string): string {
  return `${["redhat", "suse"].includes(familyOf(facts)) ? "grub2" : "grub"}-${name}`;
}

export function rewriteMenu(facts: Facts, { loader }: Route): string {
  const family = familyOf(facts);
  if (family === "nixos") return "nixos-rebuild boot";
  if (loader === "systemd-boot")
    return note(
      "Write an entry for an installed kernel in the ESP's loader/entries; `bootctl list` shows the menu.",
    );
  if (loader === "extlinux") return family === "alpine" ? "update-extlinux" : note("Correct extlinux.conf.");
  if (family === "debian") return "update-grub";
  return `${grubTool(facts, "mkconfig")} -o /boot/${["redhat", "suse"].includes(family) ? "grub2" : "grub"}/grub.cfg`;
}

export function reinstallKernel(facts: Facts, version: string | null): string {
  const named = (command: (release: string) => string): string | undefined =>
    version === null ? undefined : command(version);
  const commands: Partial<Record<Family, string | undefined>> = {
    debian: named((release) => sh`apt install --reinstall ${`linux-image-${release}`}`),
    redhat: named((release) => sh`yum reinstall ${`kernel*-${release}`}`),
    suse: "zypper install --force kernel-default",
    arch: sh`pacman -S ${`linux${/-(?:lts|zen|hardened)$/.exec(version ?? "")?.[0] ?? ""}`}`,
    nixos: "nixos-rebuild boot",
  };
  return commands[familyOf(facts)] ?? note("Install that kernel's package again.");
}

/** For the next kernel alone, whether or not it has an initramfs now. */
export function makeInitramfs(facts: Facts, version: string | null): string {
  const generator = valueOf(facts.initramfs)?.generator;
  if (version !== null && generator === "initramfs-tools") return sh`update-initramfs -c -k ${version}`;
  return version !== null && generator === "dracut"
    ? sh`dracut --force --kver ${version}`
    : rebuildInitramfs(facts);
}

export function addDriverToInitramfs(facts: Facts, driver: string): string {
  switch (valueOf(facts.initramfs)?.generator) {
    case "initramfs-tools":
      return sh`echo ${driver} >>/etc/initramfs-tools/modules`;
    case "dracut":
      return sh`echo ${`add_drivers+=" ${driver} "`} >>/etc/dracut.conf.d/root-drivers.conf`;
    case "mkinitcpio":
      return note(`Add ${driver} to MODULES in /etc/mkinitcpio.conf, then:`);
    default:
      return note(`Have your generator put ${driver} into the initramfs, then:`);
  }
}

/** grub-set-default only writes saved_entry, which a menu reads only if it was made with GRUB_DEFAULT=saved. */
function chooseGrubDefault(facts: Facts, route: Route, entry: string | null): string[] {
  const setDefault = grubTool(facts, "set-default");
  if (route.grubDefault?.isSaved)
    return [
      entry === null
        ? note(`Give \`${setDefault}\` an entry that starts Linux.`)
        : `${setDefault} ${quote(entry)}`,
    ];
  const settings = valueOf(facts.nextBoot)?.grubSettings;
  const file = settings?.default?.evidence.source ?? "/etc/default/grub";
  const advice =
    entry === null
      ? `Name an entry that starts Linux in GRUB_DEFAULT of ${file}, then:`
      : settings && (settings.default?.value ?? "0") === entry
        ? `The default in ${file} is sound, so write the menu again:`
        : `Set GRUB_DEFAULT=${quote(entry)} in ${file}, then:`;
  return [note(advice), rewriteMenu(facts, route)];
}

/** GRUB's generator works root= out by itself, unless its settings name one. */
export function correctGrubRoot(facts: Facts, route: Route): string[] {
  const roots = valueOf(facts.nextBoot)?.grubSettings?.roots;
  const advice = !roots
    ? ["If /etc/default/grub has a root=, remove it. Then:"]
    : roots.length === 0
      ? ["Write the menu again; its generator finds the root by itself:"]
      : roots.map(({ source, line, text }) => `Remove ${text} from line ${line ?? 1} of ${source}, then:`);
  return [...advice.map(note), rewriteMenu(facts, route)];
}

export function mend({ kind, of = "" }: Remedy, facts: Facts, route: Route): string[] {
  const esp = valueOf(facts.bootVolumes)?.[0]?.mountPoint ?? "/boot/efi";
  const isGrub = route.loader === "GRUB";
  const isNext = of === "" || of === route.linux?.kernel || route.linux?.initramfs.includes(of) === true;
  const version =
    /-(\d+\.\d+[^/]*?)(?:\.img|\.efi)?$/.exec(of)?.[1] ?? (isNext ? (route.linux?.version ?? null) : null);
  const menu = rewriteMenu(facts, route);
  switch (kind) {
    case "uefi-loader":
      return [reinstallUefiLoader(facts, esp)];
    case "bios-loader":
      return [installBiosLoader(facts, of)];
    case "delete-entry":
      return [note("If that entry is no longer wanted:"), sh`efibootmgr --bootnum ${of} --delete-bootnum`];
    case "boot-order":
      return [
        note(
          "Put the disk's entry first; `efibootmgr` lists the numbers, and `efibootmgr --bootorder` takes them.",
        ),
      ];
    case "boot-next":
      return ["efibootmgr --delete-bootnext"];
    case "firmware-setup":
      return ["bootctl reboot-to-firmware false"];
    case "key-request":
      return [note("Install shim's key manager again, or withdraw the request:"), "mokutil --revoke-import"];
    case "signature":
      return [
        note(`Use the distribution's signed ${of}, or sign it and enrol the key with \`mokutil --import\`.`),
        note("A change to db can stop a TPM from unlocking disks: have the recovery key at hand."),
      ];
    case "menu":
      return [menu];
    case "stale-entry":
      return of.endsWith("grub.cfg") ? [menu] : [note(`Remove that entry from ${of}, or restore its files.`)];
    case "saved-entry":
      if (route.loader === "extlinux")
        return [note("Name a label that exists as `default` in extlinux.conf.")];
      return isGrub
        ? chooseGrubDefault(facts, route, of || (route.grubDefault?.sound ?? null))
        : [note("Correct `default` in loader.conf, and clear the firmware's own:"), "bootctl set-default ''"];
    case "one-shot":
      if (!isGrub) return ["bootctl set-oneshot ''"];
      if (of !== "") return [`${grubTool(facts, "reboot")} ${quote(of)}`];
      return [`${grubTool(facts, "editenv")} - unset next_entry`];
    case "timeout":
      if (route.loader === "extlinux")
        return [note("Give `timeout` in extlinux.conf a number of tenths of a second, above 0.")];
      return isGrub
        ? [
            note(
              "Give GRUB_TIMEOUT and GRUB_RECORDFAIL_TIMEOUT in /etc/default/grub a number of seconds, then:",
            ),
            menu,
          ]
        : [
            note("Give `timeout` in loader.conf a number of seconds, and clear the firmware's own:"),
            "bootctl set-timeout ''",
          ];
    case "password":
      return [
        note(
          "Add --unrestricted to the entry (CLASS in /etc/grub.d/10_linux); editing it then still takes the password.",
        ),
        menu,
      ];
    case "passphrase":
      return [note("Have somebody at the console, or keep /boot on a partition that is not encrypted.")];
    case "kernel":
      return [reinstallKernel(facts, version)];
    case "initramfs":
      return [makeInitramfs(facts, version)];
  }
}

export const SIGN_MODULES = note(
  "Sign the module with a key that `mokutil --import` has enrolled. DKMS does so once it is given one in /etc/dkms/framework.conf.",
);
