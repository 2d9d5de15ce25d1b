import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { healthyMachine } from "../support/fake-machine.js";
import { bootId, exportJournal, kernel, service, startup } from "../support/journal.js";
import { dmesg, DYING_DISK, findingsIn } from "../support/logs.js";
import { json, temporaryFolder } from "../support/programs.js";

describe("a fix never sends root to the disk that has a logged name today", () => {
  const FAILING = startup([kernel(5, "I/O error, dev sdb, sector 2048 op 0x0:(READ) flags 0x0")]);
  const withDisk = (machine, name, serial) =>
    machine.device(name, { udev: { ID_MODEL: "Big_Disk", ID_SERIAL_SHORT: serial } });
  const withLink = (machine, name, serial) =>
    withDisk(machine, name, serial).link(`/dev/disk/by-id/ata-Big_Disk_${serial}`, `../../${name}`);
  const fixOf = (...args) =>
    json(["check", ...args]).findings.find(({ check }) => check === "log.disk-io-error").fix;

  /** The fix for a boot that was recorded on `machine`, once another disk is sdb. */
  function afterSwap(machine) {
    const database = join(temporaryFolder(), "boots.db");
    const logs = {};
    const later = withLink(healthyMachine(), "sdb", "SOUND");
    for (const [count, [own, log]] of [
      [machine, FAILING],
      [later, startup()],
    ].entries()) {
      logs[bootId(count + 1)] = log;
      own.write("/proc/sys/kernel/random/boot_id", bootId(count + 1));
      json(["import", own.write("/capture/journal.export", exportJournal(logs)).root, "--db", database]);
    }
    return fixOf(database, "-b", "-1");
  }

  test("an earlier boot that has only its log", () => {
    const { root } = withLink(healthyMachine(), "sdb", "SOUND").journal(startup(), {
      [bootId("a")]: FAILING,
    });
    const fix = fixOf(root, "-b", "-1");
    expect(fix).toMatch(/^# sdb was the disk's name in that boot/);
    expect(fix).toContain(`bootwise logs ${root} --boot aaaaaaaa --device sdb`);
    expect(fix).not.toMatch(/\/dev\/sdb|SOUND|^smartctl/m);
  });

  test("a pasted log, for the disk and for its filesystem", async () => {
    for (const check of ["log.ata-error", "log.disk-io-error", "log.fs-error"]) {
      const [{ fix }] = await findingsIn(dmesg(DYING_DISK), check);
      expect(fix).toContain("may be another disk's now");
      expect(fix).not.toContain("/dev/sdb");
    }
  });

  test("a recorded boot gives the lasting link, or else the serial number", () => {
    expect(afterSwap(withLink(healthyMachine(), "sdb", "DYING"))).toMatch(
      /^smartctl -x \/dev\/disk\/by-id\/ata-Big_Disk_DYING$/m,
    );
    expect(afterSwap(withDisk(healthyMachine(), "sdb", "DYING"))).toMatch(/Look for .*serial DYING\.\nlsblk/);
  });

  test("a serial number that two disks share names neither", () => {
    const twins = withLink(withDisk(healthyMachine(), "sdc", "0000"), "sdb", "0000");
    expect(afterSwap(twins)).not.toMatch(/0000|^smartctl/m);
  });

  test("a repair is not ready to paste once its boot is over", () => {
    const gaveUp = service(
      5,
      "systemd-fsck@dev-sdb1.service",
      "/dev/sdb1: UNEXPECTED INCONSISTENCY; RUN fsck MANUALLY.",
    );
    const { root } = healthyMachine().journal(startup(), { [bootId("a")]: startup([gaveUp]) });
    const { fix } = json(["check", root, "-b", "-1", "--only", "log.fs-error"]).findings[0];
    expect(fix).toMatch(/^# fsck \/dev\/sdb1, but with the name that it has now$/m);
  });

  test("in the running boot the kernel's name still holds", () => {
    expect(fixOf(healthyMachine().device("sdb").journal(FAILING).root)).toMatch(
      /^# Back up.*\nsmartctl -x \/dev\/sdb$/,
    );
  });
});

describe("advice works at the prompt that the console shows", () => {
  const fixFor = async (lines, check) => (await findingsIn(`${lines.join("\n")}\n`, check))[0].fix;

  test.each([
    ["error: no such partition."],
    ["error: file `/boot/grub/i386-pc/normal.mod' not found."],
    ["GRUB loading."],
  ])("grub rescue> after %s", async (line) => {
    const fix = await fixFor([line, "Entering rescue mode...", "grub rescue> "], "log.loader");
    expect(fix).toMatch(/grub rescue>.*set prefix=.*`insmod normal` and `normal`/);
    expect(fix).not.toMatch(/grub rescue>.*configfile/);
  });

  test.each([["/dev/sda2"], ["/dev/mapper/vg-root"]])(
    "(initramfs) after fsck gave up on %s",
    async (device) => {
      const lines = [
        `${device}: UNEXPECTED INCONSISTENCY; RUN fsck MANUALLY.`,
        `The root filesystem on ${device} requires a manual fsck`,
        "(initramfs) ",
      ];
      expect((await fixFor(lines, "log.fs-error")).split("\n")).toContain(`fsck ${device}`);
    },
  );
});
