import type { BuiltIn } from "./signature.js";

const loader = { class: "loader", severity: "fail", from: "loader", until: "kernel" } as const;

/** The rescue prompt has little more than `ls`, `set` and `insmod`: `configfile` comes with the module `normal`. */
const AT_EITHER_PROMPT = [
  "# At `grub rescue>`, find the partition that has GRUB's folder with `ls` and `ls (hd0,gpt2)/`. Then type `set prefix=(hd0,gpt2)/boot/grub`, `insmod normal` and `normal`. Leave out /boot if that is a partition of its own; Red Hat and SUSE call the folder grub2.",
  "# At `grub>`, `configfile (hd0,gpt2)/boot/grub/grub.cfg` is enough.",
  "# Once the system is up, or else from a rescue system with chroot, install the loader again.",
];

/** Red Hat's GRUB puts its source file and line before each error. */
function grubError(text: RegExp): RegExp {
  return new RegExp(String.raw`^error: (?:\S+\.c:\w*:?\d+: ?)?(?:${text.source})`);
}

export const LOADERS: BuiltIn[] = [
  {
    ...loader,
    id: "sbat-revoked",
    patterns: [
      /^Verifying shim SBAT data failed|^Something has gone seriously wrong: SBAT self-check failed/,
    ],
    meaning: "Secure Boot refused shim, whose generation has been revoked (SBAT)",
    advice: [
      "# Turn Secure Boot off in the firmware's setup, boot, update the shim and GRUB packages, and turn it on again.",
    ],
    matches: ["Verifying shim SBAT data failed: Security Policy Violation"],
    misses: ["Verification succeeded"],
  },
  {
    ...loader,
    id: "signature-refused",
    patterns: [
      grubError(
        /bad shim (?:lock )?signature|\S+ has invalid signature|shim_lock protocol not found|verification requested but nobody cares/,
      ),
      /^Verification failed: (?:\(0x\w+\) |\(\d+\) )?(?:Security (?:Policy )?Violation|Access Denied)/,
      /^BdsDxe: failed to load .*: (?:Access Denied|Security Violation)/,
    ],
    meaning: "Secure Boot refused a program or kernel for its signature",
    advice: [
      "# Choose an older kernel in the menu, or turn Secure Boot off for one boot. Then install the signed package again, or enrol your own key with mokutil --import.",
    ],
    matches: [
      "error: bad shim signature.",
      "error: ../../grub-core/kern/efi/sb.c:182:bad shim signature.",
      "Verification failed: (0x1A) Security Violation",
    ],
    misses: ["EFI stub: UEFI Secure Boot is enabled."],
  },
  {
    ...loader,
    id: "shim-stopped",
    patterns: [
      /^Failed to (?:open|load image) (?<detail>\S*\\(?:grub|GRUB|mm)\w+\.(?:efi|EFI))(?: -|:) /,
      /^Something has gone seriously wrong: |^start_image\(\) returned /,
    ],
    meaning: "shim could not start the next program {detail}",
    matches: ["Failed to open \\EFI\\BOOT\\grubx64.efi - Not Found"],
    misses: ["Failed to open \\EFI\\BOOT\\revocations.efi - Not Found"],
  },
  {
    ...loader,
    id: "grub-file-missing",
    patterns: [grubError(/file [`'](?<detail>[^']+)' not found|file not found/)],
    meaning: "GRUB did not find the file {detail}",
    advice: [
      "# Choose another entry in GRUB's menu, or start a rescue system. Then install the package that has the file again, and regenerate grub.cfg.",
      "# If it is normal.mod, GRUB stops at `grub rescue>`: type `set prefix=(hd0,gpt2)/boot/grub` with the partition that has that folder, `insmod normal` and `normal`. Then install the loader again.",
    ],
    matches: ["error: file `/vmlinuz-6.8.0' not found."],
    misses: ["error: the file was not found in the index"],
  },
  {
    ...loader,
    id: "grub-device-missing",
    patterns: [
      grubError(
        /no such device: (?<detail>[\w-]+)|no such partition|no such disk|unknown filesystem|disk [`'][^']+' not found|no such cryptodisk/,
      ),
    ],
    meaning: "GRUB did not find the filesystem {detail} that it was set up to read",
    advice: AT_EITHER_PROMPT,
    matches: ["error: no such device: 0a1b2c3d-0000-4000-8000-00000000abcd.", "error: unknown filesystem."],
    misses: ["error: no such user"],
  },
  {
    ...loader,
    id: "grub-cannot-load",
    patterns: [
      grubError(
        /(?<detail>symbol [`']\w+' not found|invalid magic number|invalid arch-independent ELF magic|premature end of file \S*[^\s.]|out of memory|attempt to read or write outside of \w+|failure reading sector \w+|cannot load image|you need to load the kernel first)/,
      ),
    ],
    meaning: "GRUB could not load what it needs: {detail}",
    matches: ["error: symbol `grub_is_lockdown' not found.", "error: you need to load the kernel first."],
    misses: ["Loading initial ramdisk ..."],
  },
  {
    ...loader,
    id: "grub-stopped",
    patterns: [
      /^grub(?: rescue)?>|^Entering rescue mode\.\.\.|^Failed to boot both default and fallback entries/,
      /^Error \d\d?: (?:File not found|Cannot mount selected partition|No such partition)$/,
    ],
    meaning: "GRUB stopped without starting a kernel",
    advice: AT_EITHER_PROMPT,
    matches: ["grub rescue> ls", "Failed to boot both default and fallback entries."],
    misses: ["GNU GRUB  version 2.12"],
  },
  {
    ...loader,
    id: "stub-stopped",
    until: "root",
    patterns: [
      /^EFI stub: ERROR: (?<detail>Failed to (?:load initrd|relocate kernel|decompress|exit boot services|open file)|efi_(?:stub_entry|main)\(\) failed|exit_boot\(\) failed)/,
      /^Error loading (?<detail>\\\S+): \w/,
    ],
    meaning: "The kernel could not be started from UEFI: {detail}",
    matches: ["EFI stub: ERROR: Failed to load initrd!"],
    misses: ["EFI stub: ERROR: FIRMWARE BUG: kernel image not aligned on 64k boundary"],
  },
  {
    ...loader,
    id: "firmware-entry-failed",
    until: "loader",
    patterns: [/^BdsDxe: failed to (?:load|start) (?<detail>Boot\w{4} "[^"]*")/],
    meaning: "The firmware could not start its entry {detail}",
    advice: [
      "# From a rescue system, install the loader again, which also makes its entry. To see the entries:",
      "efibootmgr -v",
    ],
    matches: ['BdsDxe: failed to load Boot0002 "linux" from HD(1,GPT)/\\EFI\\linux\\shimx64.efi: Not Found'],
    misses: ['BdsDxe: loading Boot0002 "linux" from HD(1,GPT)/\\EFI\\linux\\shimx64.efi'],
  },
  {
    ...loader,
    id: "nothing-to-boot",
    until: "loader",
    patterns: [
      /^(?:BdsDxe: )?No bootable (?:option or device was found|device|medium)|^Operating [Ss]ystem not found|^Missing operating system|^Reboot and Select proper Boot device/,
      /^Shell>$/,
    ],
    meaning: "The firmware found nothing to start",
    matches: ["No bootable device.", "Shell>"],
    misses: ["Booting from Hard Disk..."],
  },
];
