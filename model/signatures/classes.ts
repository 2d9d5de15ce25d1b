export interface ClassText {
  title: string;
  /** What a sound log has none of. */
  fault: string;
  judges: string;
  matters: string;
  /** Lines of a fix. `{disk}` is the disk's node, and `{rebuild-initramfs}` this distribution's command. */
  advice: string[];
  /** Classes whose faults bring this one about, the most direct first. */
  follows?: string[];
}

const DISK_FAULTS = ["disk-io-error", "ata-error", "nvme-error"];

/** Causes stand before their consequences. A class is the check `log.CLASS`, and `uboot-X` is `uboot.X`. */
export const CLASSES = {
  loader: {
    title: "Firmware, shim and GRUB",
    fault: "error of the firmware or the boot loader",
    judges:
      "What the firmware, shim, GRUB and the kernel's EFI stub print on a console. An error after which a kernel started is only noted.",
    matters: "These come before the kernel, so no journal has them and no remote login can mend them.",
    advice: ["# Start a rescue system, enter the installation with chroot, and install the loader again."],
  },
  "uboot-load": {
    title: "What U-Boot could not load",
    fault: "failed load",
    judges:
      "Files, images and EFI programs that U-Boot could not read, verify or start, with the reason. A failure after which a kernel or another loader started is only noted, since U-Boot tries one device after another.",
    matters:
      "U-Boot goes on after a failed load, so the last error is often only a consequence of the first.",
    advice: ["# At U-Boot's prompt, compare `printenv bootcmd` with what `ls` shows on that device."],
  },
  mce: {
    title: "Machine checks and memory errors",
    fault: "machine check",
    judges:
      "Errors that the processor, the memory controller or the firmware reports of the hardware. Corrected ones warn, and uncorrected ones fail.",
    matters: "Corrected errors often come before uncorrected ones, which damage data or stop the machine.",
    advice: ["# Undo any overclocking, test the memory, and see which part is named:", "ras-mc-ctl --errors"],
  },
  thermal: {
    title: "Overheating",
    fault: "overheating",
    judges:
      "Critical temperatures, and throttling. Short throttling is how laptops are built to run, so it is only noted until it has been logged 100 times.",
    matters: "A hot processor slows down, and at its critical temperature the machine turns itself off.",
    advice: ["# Clean the fans and vents, and watch the temperatures under load:", "sensors"],
  },
  "pcie-error": {
    title: "PCI Express errors",
    fault: "PCI Express error",
    judges: "Errors on PCI Express links. Corrected ones are only noted until there are ten.",
    matters: "A bad link slows its device down, and an uncorrected error can take the device away.",
    advice: [
      "# Reseat the card and update the firmware. If that does not help, boot once with pcie_aspm=off.",
    ],
  },
  "usb-error": {
    title: "USB errors",
    fault: "USB error",
    judges:
      "Devices that cannot be set up, ports that draw too much current, and controllers that die. An error or two while a device is plugged in are only noted.",
    matters: "The kernel retries a bad device for up to a minute, which can hold up the boot.",
    advice: [
      "# Try another cable or port, or a hub with its own power. To see what is plugged in:",
      "lsusb -t",
    ],
  },
  "firmware-missing": {
    title: "Missing firmware",
    fault: "missing firmware",
    judges:
      "Firmware files that a driver asked for and did not get. It warns where the driver then gave up. Drivers try several names, so a failed load alone is only noted.",
    matters: "Without its firmware a network card, a GPU or a sound chip does not work.",
    advice: [
      "# Install the package that has the file (linux-firmware, or firmware-* on Debian), then:",
      "{rebuild-initramfs}",
    ],
  },
  "ata-error": {
    title: "SATA errors",
    fault: "SATA error",
    judges:
      "Commands that a SATA or IDE disk failed, links that had to be reset, and disks that were given up.",
    matters: "These are the first sign of a bad cable, a weak power supply or a dying disk.",
    advice: [
      "# Back up the disk. A rising CRC count means the cable; pending or reallocated sectors mean the disk:",
      "smartctl -x {disk}",
    ],
    follows: ["pcie-error"],
  },
  "nvme-error": {
    title: "NVMe errors",
    fault: "NVMe error",
    judges:
      "Commands that timed out or failed on an NVMe drive, and controllers that were reset or given up.",
    matters:
      "All I/O to the drive stands still during a time-out, and its filesystems are lost if the reset fails.",
    advice: [
      "# Back up the drive and update its firmware. If it drops out when idle, boot with nvme_core.default_ps_max_latency_us=0.",
      "smartctl -x {disk}",
    ],
    follows: ["pcie-error"],
  },
  "disk-io-error": {
    title: "Disk I/O errors",
    fault: "I/O error on a disk",
    judges:
      "Reads and writes that a block device failed. Floppy drives, optical drives, loop devices and the RPMB area of an eMMC do not count.",
    matters: "Data that could not be written is lost, and a disk with bad sectors usually gets more of them.",
    advice: [
      "# Back up what the disk holds, and then read its own account of its health:",
      "smartctl -x {disk}",
    ],
    follows: ["ata-error", "nvme-error", "usb-error"],
  },
  "raid-degraded": {
    title: "Degraded arrays",
    fault: "degraded array",
    judges: "Software RAID arrays that lost a member, started without one, or could not start.",
    matters: "A degraded array works as before, and the next disk that fails takes the data with it.",
    advice: [
      "# See which member is missing, replace it, and add the new one with mdadm --add:",
      "cat /proc/mdstat",
    ],
    follows: DISK_FAULTS,
  },
  "fs-error": {
    title: "Filesystem errors",
    fault: "filesystem error",
    judges:
      "Damage that ext4, XFS, btrfs, F2FS, FAT and others found, and filesystem checks that failed at boot.",
    matters: "A damaged filesystem gets worse while it is written to, and can stop the next boot.",
    advice: [
      "# Mend any fault of the disk first, and take a backup. Then unmount the filesystem, from a rescue system if need be, and run its checker (e2fsck -f, xfs_repair, btrfs check).",
    ],
    follows: ["raid-degraded", ...DISK_FAULTS],
  },
  "fs-read-only": {
    title: "Filesystems turned read-only",
    fault: "filesystem that was turned read-only",
    judges: "Filesystems that the kernel remounted read-only or shut down to protect them.",
    matters: "The machine seems to be up, but nothing can be saved there, often not even the log of it.",
    advice: [
      "# Do not remount it writable. Mend any fault of the disk, then check the filesystem while it is unmounted.",
    ],
    follows: ["fs-error", ...DISK_FAULTS],
  },
  initramfs: {
    title: "Unpacking the initramfs",
    fault: "damaged initramfs",
    judges: "Whether the kernel could unpack its initramfs. It is only noted if the boot went on.",
    matters: "The kernel runs whatever part it could unpack, and then fails in ways that hide the cause.",
    advice: [
      "# Boot an older kernel, make room in /boot, and build it again:",
      "df -h /boot",
      "{rebuild-initramfs}",
    ],
  },
  "module-refused": {
    title: "Refused modules",
    fault: "refused module",
    judges: "Modules that the kernel would not load: unsigned, or built for another kernel.",
    matters:
      "The device or filesystem that the module drives is missing. This is common after a kernel update.",
    advice: ["# Build the module for this kernel, or install its package again:", "dkms autoinstall"],
  },
  "device-timeout": {
    title: "Devices that never came",
    fault: "wait for a device that timed out",
    judges: "Time-outs of dracut, and devices that a console shows systemd waiting for in vain.",
    matters: "The boot stands still for minutes, and stops if it cannot do without the device.",
    advice: [
      "# Compare the devices that the command line and /etc/fstab name with those that exist:",
      "cat /proc/cmdline /etc/fstab",
      "blkid",
    ],
    follows: ["initramfs", "module-refused", "raid-degraded"],
  },
  "mount-refused": {
    title: "Refused mounts",
    fault: "mount that was refused",
    judges: "Mounts that the kernel refused for an option that it does not know.",
    matters:
      "A line of /etc/fstab that cannot be mounted ends the boot in emergency mode, unless it has nofail.",
    advice: ["# Remove that option from /etc/fstab, and try it:", "mount -a"],
  },
  "no-root": {
    title: "No root filesystem",
    fault: "failure to find the root filesystem",
    judges: "Whether the kernel, initramfs-tools, dracut or mkinitcpio gave up on the root filesystem.",
    matters: "Either root= names something that is not there, or the initramfs lacks the driver to reach it.",
    advice: [
      "# Compare root= with the devices that exist. If it is wrong, correct it in the loader's configuration:",
      "cat /proc/cmdline",
      "blkid",
      "# If the disk itself is missing, boot an older kernel or a rescue system, and build the initramfs again:",
      "{rebuild-initramfs}",
    ],
    follows: ["device-timeout", "initramfs", "module-refused", "raid-degraded"],
  },
  "no-init": {
    title: "No init",
    fault: "failure to start init",
    judges: "Whether the root filesystem had an init that could be run.",
    matters: "It means the wrong root, a broken link from /sbin or /lib into /usr, or a missing library.",
    advice: [
      "# From a rescue system, with the root filesystem at /mnt, follow the path to init:",
      "ls -ld /mnt/sbin /mnt/lib /mnt/sbin/init",
      "bootwise check /mnt",
    ],
    follows: ["no-root", "initramfs"],
  },
  "hung-job": {
    title: "Jobs that do not end",
    fault: "start job that ran for over a minute",
    judges:
      "Whether a console shows systemd waiting for over a minute for a job. It warns, unless a time-out or a target follows.",
    matters: "All that comes after the job waits too: until its limit, or for ever if it has none.",
    advice: [
      "# Let it run out. A device or a mount is mostly a line of /etc/fstab: correct it, or add nofail. Then see:",
      "systemctl list-jobs",
      "journalctl -b -p warning",
    ],
  },
  passphrase: {
    title: "Passphrase prompts",
    fault: "unanswered passphrase prompt",
    judges: "Whether a console log ends while the boot waits for the passphrase of a disk.",
    matters:
      "The prompt waits for ever. It also appears when a key file or the TPM no longer unlocks the disk.",
    advice: [
      "# Type the passphrase on the console. If the disk should unlock by itself, see that its key is there:",
      "cat /etc/crypttab",
    ],
  },
  emergency: {
    title: "Emergency mode",
    fault: "emergency shell",
    judges: "Whether a console shows the boot ending in an emergency shell, of systemd or of the initramfs.",
    matters: "No service runs, and nobody can log in over the network.",
    advice: [
      "# In that shell, see what failed. It is most often a line of /etc/fstab: correct it, or add nofail.",
      "journalctl -xb -p warning",
    ],
    follows: ["no-init", "no-root", "device-timeout", "mount-refused", "fs-error", "initramfs"],
  },
  oom: {
    title: "Out of memory",
    fault: "shortage of memory",
    judges:
      "Processes that the kernel killed for lack of memory, in the whole machine or in one control group.",
    matters: "The process that is killed is the largest, which need not be the one at fault.",
    advice: [
      "# See what uses the memory; limit it with MemoryMax=, or add memory or swap:",
      "systemd-cgtop -m -n 1",
    ],
  },
  "gpu-hang": {
    title: "GPU hangs",
    fault: "GPU hang",
    judges:
      "Hangs and resets of Intel, AMD, NVIDIA and embedded GPUs. NVIDIA's codes for a program's own fault are only noted.",
    matters: "The display freezes or the job is lost, and a GPU that cannot be reset needs a reboot.",
    advice: [
      "# Update the kernel, the GPU's driver and its firmware. If it goes on, check the card's power and cooling.",
    ],
    follows: ["pcie-error"],
  },
  "kernel-warning": {
    title: "Kernel warnings",
    fault: "kernel warning",
    judges: "Stack traces that the kernel printed of a state that it did not expect and could survive.",
    matters:
      "It is a bug in the kernel or a driver, or hardware that misbehaves. The function and module say where.",
    advice: ["# Update the kernel. If it goes on, report the whole trace to whoever maintains that module."],
  },
  "kernel-oops": {
    title: "Kernel oopses",
    fault: "kernel oops",
    judges:
      "Crashes inside the kernel, each with its function and module. A program's own crash does not count.",
    matters:
      "The kernel kills the task and may keep its locks, so the machine cannot be trusted until it is rebooted.",
    advice: [
      "# Reboot, into an older kernel if this began with an update, and report the first trace. If the function differs each time, test the memory.",
    ],
    follows: ["mce", "gpu-hang"],
  },
  "hung-task": {
    title: "Hung tasks",
    fault: "hung task",
    judges: "Tasks that waited in the kernel for minutes, with the function in which they waited.",
    matters:
      "The task is usually the victim of a disk, a network filesystem or a driver that does not answer.",
    advice: ["# See which tasks wait now (state D), and where:", "ps -eo state,pid,comm,wchan:32"],
    follows: [...DISK_FAULTS, "kernel-oops", "gpu-hang"],
  },
  lockup: {
    title: "Lockups",
    fault: "lockup",
    judges: "Soft and hard lockups, RCU stalls, and work queues or spinlocks that stood still.",
    matters:
      "A processor did no other work for many seconds. In a virtual machine, a paused or overloaded host does this too.",
    advice: [
      "# On a virtual machine, look at the host's load first. Else update the kernel and the firmware, and report the trace.",
    ],
    follows: ["kernel-oops"],
  },
  "kernel-panic": {
    title: "Kernel panics",
    fault: "kernel panic",
    judges: "Whether the kernel stopped the machine, with the reason that it gave.",
    matters:
      "Whatever was not yet on disk is lost. A panic is usually the consequence of a fault just before it.",
    advice: [
      "# Mend the fault that came before it, if there is one. Else boot an older kernel, and report the trace.",
    ],
    follows: ["no-init", "no-root", "initramfs", "kernel-oops", "lockup", "mce", "oom", "hung-task"],
  },
  custom: {
    title: "Your own signatures",
    fault: "line that one of your own signatures matches",
    judges: "Lines that match a signature of your own which names no other class.",
    matters: "A site's own hardware and software have faults that bootwise does not know.",
    advice: ["# Follow the signature's own advice."],
  },
  noise: {
    title: "Harmless messages",
    fault: "well-known harmless error",
    judges: "Messages that look like faults and are known not to be. They are only noted.",
    matters: "They are often the only red lines in a log, and get the blame for whatever else is wrong.",
    advice: ["# Nothing needs to be done."],
  },
} satisfies Record<string, ClassText>;

export type FaultClass = keyof typeof CLASSES;

export const FAULT_CLASSES = Object.keys(CLASSES) as [FaultClass, ...FaultClass[]];

export function classText(name: FaultClass): ClassText {
  return CLASSES[name];
}

export function checkOf(name: FaultClass): string {
  return name.startsWith("uboot-") ? name.replace("-", ".") : `log.${name}`;
}
