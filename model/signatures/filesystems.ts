import type { BuiltIn } from "./signature.js";

export const FILESYSTEMS: BuiltIn[] = [
  {
    id: "remounted-read-only",
    class: "fs-read-only",
    severity: "fail",
    patterns: [
      /^EXT[234]-fs \((?<device>[^\s)]+)\): (?:error: )?[Rr]emounting filesystem read-only/,
      /^Remounting filesystem read-only$/,
      /^BTRFS(?: info \(device (?<device>[^\s):]+)[^)]*\))?: forced readonly/,
      /^(?:FAT|exFAT|F2FS)-fs \((?<device>[^\s)]+)\): (?:Filesystem has been set|Remounting filesystem) read-only/,
    ],
    meaning: "The filesystem on {device} was made read-only after an error",
    matches: [
      "EXT4-fs (sda2): Remounting filesystem read-only",
      "BTRFS info (device sdb1: state EA): forced readonly",
    ],
    misses: ["EXT4-fs (sda2): re-mounted. Opts: errors=remount-ro"],
  },
  {
    id: "xfs-shut-down",
    class: "fs-read-only",
    severity: "fail",
    patterns: [
      /^XFS \((?<device>[^\s)]+)\): (?!User initiated).*(?:Shutting down filesystem|has been shut down due to)/,
    ],
    meaning: "XFS on {device} shut itself down after an error",
    matches: ["XFS (dm-0): Log I/O Error Detected.  Shutting down filesystem"],
    misses: [
      "XFS (dm-0): Unmounting Filesystem",
      "XFS (dm-0): User initiated shutdown received. Shutting down filesystem",
    ],
  },
  {
    id: "filesystem-damaged",
    class: "fs-error",
    severity: "fail",
    patterns: [
      /^EXT[234]-fs error \(device (?<device>[^\s)]+)\)/,
      /^EXT[34]-fs \((?<device>[^\s)]+)\): (?:error loading journal|group descriptors corrupted|bad geometry|I\/O error while writing superblock)/,
      /^XFS \((?<device>[^\s)]+)\): (?:Metadata (?:corruption|CRC error) detected|Corruption detected|Internal error|metadata I\/O error|log mount\/recovery failed|Unmount and run xfs_repair)/,
      /^BTRFS:? (?:error|critical) \(device (?<device>[^\s):]+)[^)]*\)(?: in \w+:\d+: errno=|: (?:parent transid verify failed|bad tree block|corrupt (?:leaf|node)|open_ctree failed: -(?:5|117)|unable to fixup|failed to read (?:chunk|block groups)|bdev \S+ errs:))/,
      /^F2FS-fs \((?<device>[^\s)]+)\): .*(?:[Rr]un fsck to fix|inconsistent node block|Failed to get valid F2FS checkpoint)/,
      /^UBIFS error \((?<device>ubi[\d:]+) pid \d+\): (?!cannot open|ubifs_mount)/,
    ],
    meaning: "The filesystem on {device} is damaged, or could not reach its own records",
    matches: [
      "EXT4-fs error (device sda3): ext4_lookup:1855: inode #12: comm ls: deleted inode referenced: 99",
      "XFS (sdb1): Metadata corruption detected at xfs_buf_ioend+0x51/0x1c0 [xfs]",
      "BTRFS error (device sdc1): parent transid verify failed on 3040 wanted 71 found 69",
    ],
    misses: [
      "EXT4-fs (sda3): couldn't mount as ext3 due to feature incompatibilities",
      "F2FS-fs (sda1): Magic Mismatch, valid(0xf2f52010) - read(0x0)",
      "BTRFS error (device sdc1): unrecognized mount option",
    ],
  },
  {
    id: "journal-aborted",
    class: "fs-error",
    severity: "fail",
    patterns: [
      /^(?:Aborting journal on device|JBD2: (?:Error -\d+ detected|I\/O error) when updating journal superblock for) (?<device>dm-\d+|[a-z\d]+)/,
    ],
    meaning: "The filesystem on {device} could not write its journal",
    matches: ["Aborting journal on device dm-1-8.", "Aborting journal on device sda2-8."],
    misses: ["JBD: barrier-based sync failed on sda2-8 - disabling barriers"],
  },
  {
    id: "data-damaged",
    class: "fs-error",
    severity: "warn",
    patterns: [
      /^BTRFS (?:warning|info) \(device (?<device>[^\s):]+)[^)]*\): (?:csum failed|checksum (?:error|verify failed))/,
      /^(?:FAT|exFAT)-fs \((?<device>[^\s)]+)\): error, /,
      /^EXT4-fs warning \(device (?<device>[^\s)]+)\): ext4_end_bio:\d+: I\/O error/,
    ],
    meaning: "Files on {device} are damaged, or could not be read or written",
    matches: [
      "BTRFS warning (device sda2): csum failed root 5 ino 260 off 0",
      "FAT-fs (sdb1): error, invalid access to FAT (entry 0x0badf00d)",
    ],
    misses: ["FAT-fs (sdb1): bogus number of reserved sectors"],
  },
  {
    id: "image-unreadable",
    class: "fs-error",
    severity: "warn",
    // Removing a snap that is in use gives a few.
    minimum: 10,
    patterns: [
      /^SQUASHFS error: (?:Unable to read (?:data|page|fragment|metadata|inode|directory)|Failed to read block|\w+ decompression failed|squashfs_read_data failed)/,
    ],
    meaning: "A SquashFS image, such as that of a live system, could not be read",
    advice: ["# Compare the image with its checksum, and write it again to another medium."],
    matches: ["SQUASHFS error: Unable to read fragment cache entry [1f00]"],
    misses: ["SQUASHFS error: Can't find a SQUASHFS superblock on sda1"],
  },
  {
    id: "errors-on-record",
    class: "fs-error",
    severity: "warn",
    patterns: [
      /^EXT[34]-fs \((?<device>[^\s)]+)\): (?:error count(?: since last fsck)?: \d+|warning: mounting fs with errors)/,
    ],
    meaning: "The filesystem on {device} has had errors since it was last checked",
    matches: ["EXT4-fs (sda2): error count since last fsck: 4"],
    misses: ["EXT4-fs (sda2): recovery complete"],
  },
  {
    id: "fsck-gave-up",
    class: "fs-error",
    severity: "fail",
    from: "startup",
    patterns: [
      /^(?:\/dev\/(?<device>\S+)|\S+): UNEXPECTED INCONSISTENCY; RUN fsck MANUALLY/,
      /^The root filesystem on \/dev\/(?<device>\S+) requires a manual fsck/,
    ],
    meaning: "The check of the filesystem on {device} found damage that it will not mend unasked",
    advice: [
      "# If the disk itself is failing, copy it first: a repair can lose files.",
      "# Run the check by hand while the filesystem is not mounted, and answer its questions. That works at the `(initramfs)` prompt, where the message above it names the device, and `exit` then goes on with the boot:",
      "fsck /dev/{device}",
    ],
    matches: ["/dev/sda2: UNEXPECTED INCONSISTENCY; RUN fsck MANUALLY."],
    misses: ["/dev/sda2: clean, 1200/65536 files, 9000/262144 blocks"],
  },
  {
    id: "fat-not-unmounted",
    class: "noise",
    severity: "harmless",
    patterns: [/^(?:FAT|exFAT)-fs \((?<device>[^\s)]+)\): Volume was not properly unmounted/],
    meaning:
      "The FAT volume on {device} was once not unmounted; the mark stays until fsck clears it, and is no sign of damage",
    matches: ["FAT-fs (sda1): Volume was not properly unmounted. Some data may be corrupt. Please run fsck."],
    misses: ["FAT-fs (sda1): Filesystem has been set read-only"],
  },
  {
    id: "unknown-mount-option",
    class: "mount-refused",
    severity: "warn",
    until: "up",
    patterns: [
      /^(?:xfs|ext[234]|btrfs|vfat|f2fs): Unknown parameter '(?<detail>[^']+)'/,
      /^(?:EXT[34]-fs|XFS|FAT-fs) \((?<device>[^\s)]+)\): (?:Unrecognized mount option "|unknown mount option \[)(?<detail>[^"\]]+)/,
    ],
    meaning: "A mount was refused for its option {detail}",
    matches: [
      "xfs: Unknown parameter 'user_xattr'",
      'EXT4-fs (sdb1): Unrecognized mount option "noatme" or missing value',
    ],
    misses: ["squashfs: Unknown parameter 'errors'"],
  },
];
