import { join } from "node:path";
import { expect, test } from "vitest";
import { ESP_TYPE, ESP_UUID, FakeMachine } from "../support/fake-machine.js";
import { dmesg, DYING_DISK, judgeSource, OPENING, problemsOf } from "../support/logs.js";
import { checkAll, json, program, run, temporaryFolder } from "../support/programs.js";

const listing = (folder, ...rows) =>
  `${folder}:\ntotal 1\n${["drwxr-xr-x 2 0 0 4096 Mar  5 10:00 .", ...rows].join("\n")}\n\n`;
const folderRow = (name) => `drwxr-xr-x 2 0 0 4096 Mar  5 10:00 ${name}`;

function report() {
  const commands = {
    "kernel/uname_-a": "Linux box 6.6.0-3-amd64 #1 SMP x86_64 GNU/Linux\n",
    "kernel/dmesg": dmesg(OPENING),
    "boot/efibootmgr_-v": `BootCurrent: 0001\nBootOrder: 0001\nBoot0001* linux\tHD(1,GPT,${ESP_UUID},0x800,0x32000)/File(\\EFI\\linux\\shimx64.efi)\n`,
    "boot/mokutil_--sb-state": "SecureBoot disabled\n",
    "boot/ls_-lanR_.boot":
      listing("/boot", folderRow("efi")) +
      listing("/boot/efi", folderRow("EFI")) +
      listing("/boot/efi/EFI", folderRow("linux")) +
      listing("/boot/efi/EFI/linux", "-rwx------. 1 0 0 950000 Mar  5  2025 shimx64.efi"),
    "block/lsblk":
      "NAME MAJ:MIN RM SIZE RO TYPE MOUNTPOINT\nsda 8:0 0 100G 0 disk\n|-sda1 8:1 0 500M 0 part /boot/efi\n`-sda2 8:2 0 99G 0 part\n  `-vault (dm-0) 253:0 0 99G 0 crypt /\n",
    "block/lsblk_-D":
      "NAME DISC-ALN DISC-GRAN DISC-MAX DISC-ZERO\nsda 0 512B 2G 0\n|-sda1 0 512B 2G 0\n`-sda2 0 512B 2G 0\n  `-vault (dm-0) 0 512B 2G 0\n",
    "devices/udevadm_info_--export-db": `P: /block/sda/sda1\nE: SUBSYSTEM=block\nE: MAJOR=8\nE: MINOR=1\nE: ID_FS_TYPE=vfat\nE: ID_PART_ENTRY_SCHEME=gpt\nE: ID_PART_ENTRY_UUID=${ESP_UUID}\nE: ID_PART_ENTRY_TYPE=${ESP_TYPE}\n`,
    "systemd/systemd-analyze":
      "Startup finished in 2.000s (kernel) + 1.000s (initrd) + 1min 5.000s (userspace) = 1min 8.000s\n",
    "systemd/systemd-analyze_blame": "1min 1.500s slow.service\n      20ms quick.service\n",
    "systemd/systemctl_list-units_--failed": "0 loaded units listed.\n",
    "systemd/systemctl_list-unit-files": "UNIT FILE STATE\nfstrim.timer enabled\n",
  };
  const machine = new FakeMachine()
    .write("/proc/mounts", "/dev/mapper/vault / ext4 rw 0 0\n/dev/sda1 /boot/efi vfat rw 0 0\n")
    .write("/etc/fstab", "/dev/mapper/vault / ext4 defaults 0 1\n");
  for (const [name, text] of Object.entries(commands)) machine.write(`/sos_commands/${name}`, text);
  return machine;
}
const problems = async ({ root }) =>
  problemsOf((await judgeSource(root)).at(-1)).map(({ check, subject }) => `${check} ${subject}`);

test("a sound report raises no alarm, and its commands stand in for the files that it lacks", async () => {
  const [judged] = await judgeSource(report().root);
  expect(problemsOf(judged)).toEqual([]);
  expect(judged.findings.filter(({ gap }) => gap?.cause === "bug")).toEqual([]);
  expect(judged.boot).toMatchObject({
    kernel: "6.6.0-3-amd64",
    firmware: "uefi",
    secureBoot: false,
    timing: { initrd: 1, userspace: 65, total: 68 },
  });
  const passed = judged.findings.filter(({ status }) => status === "pass").map(({ check }) => check);
  expect(passed).toEqual(
    expect.arrayContaining(["uefi.boot-entries", "trim.path", "units.failed", "log.oom"]),
  );
});

test("an old one, packed with bzip2, gives its units' times and no start", (context) => {
  program(context, "bzip2");
  const file = join(temporaryFolder(), "report");
  run(program(context, "tar"), ["-cjf", file, "-C", report().root, "."]);
  expect(json(["timing", file]).units[0]).toMatchObject({
    name: "slow.service",
    duration: 61.5,
    start: null,
    critical: null,
  });
});

test("it finds a failed unit, and a layer that drops discards", async () => {
  const machine = report()
    .write(
      "/sos_commands/systemd/systemctl_list-units_--failed",
      "  UNIT LOAD ACTIVE SUB\n● app.service loaded failed failed App\n",
    )
    .write(
      "/sos_commands/block/lsblk_-D",
      "NAME DISC-ALN DISC-GRAN DISC-MAX DISC-ZERO\nsda 0 512B 2G 0\n|-sda1 0 512B 2G 0\n`-sda2 0 512B 2G 0\n  `-vault 0 0B 0B 0\n",
    );
  expect(await problems(machine)).toEqual(["units.failed app.service", "trim.path /"]);
});

test("a file with only its command's error is unknown, and a missing folder proves nothing", async () => {
  const machine = report()
    .remove("/sos_commands/boot", "/sos_commands/kernel/dmesg")
    .write("/sos_commands/block/lsblk", "lsblk: not found\n");
  expect((await judgeSource(machine.root))[0].boot.firmware).toBeNull();
  expect(await problems(machine)).toEqual([]);
});

test("a wrapped dmesg gets its start from the copy made at boot, and syslog gives earlier boots", async () => {
  const syslog = (day) => OPENING.map(([, text]) => `Mar  ${day} 10:00:00 box kernel: ${text}\n`).join("");
  const machine = report()
    .write("/sos_commands/kernel/dmesg", dmesg(DYING_DISK.slice(OPENING.length)))
    .write("/var/log/dmesg", dmesg(OPENING))
    .write("/var/log/messages", syslog(4) + syslog(5));
  expect(await judgeSource(machine.root)).toHaveLength(2);
  expect((await problems(machine))[0]).toBe("log.ata-error sdb");
  const database = join(temporaryFolder(), "boots.db");
  json(["import", machine.root, "--db", database]);
  expect(checkAll(database)).toEqual(checkAll(machine.root));
});
