import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { requiredTexts } from "../../model/required-text.js";
import { GUID } from "../../model/firmware.js";
import { healthyMachine } from "../support/fake-machine.js";
import { certificates, hashList, u16 } from "../support/firmware.js";
import { bootId, exportJournal, kernel, manager, started, starting, startup } from "../support/journal.js";
import { bootwise, json, temporaryFolder } from "../support/programs.js";

const warning = (at, text) => [at, { ...kernel(at, text)[1], PRIORITY: 4 }];
const brief = ({ changes }) =>
  changes.map(({ kind, subject, before, after }) => `${kind} ${subject}: ${before} > ${after}`);

/** A database of one machine's boots, each recorded while it ran. An item is a machine and its log. */
function recorded(...boots) {
  const database = join(temporaryFolder(), "boots.db");
  const logs = {};
  for (const [count, [machine, log = startup()]] of boots.entries()) {
    logs[bootId(count + 1)] = log;
    json([
      "import",
      machine
        .write("/proc/sys/kernel/random/boot_id", bootId(count + 1))
        .write("/capture/journal.export", exportJournal(logs)).root,
      "--db",
      database,
    ]);
  }
  return database;
}

const disk = (machine, name, serial) =>
  machine
    .device(name, { udev: { ID_MODEL: "Big_Disk", ID_SERIAL_SHORT: serial } })
    .link(`/dev/disk/by-id/ata-Big_Disk_${serial}`, `../../${name}`);

describe("diff", () => {
  test("two ordinary boots differ in nothing, whatever their addresses, PIDs and times", () => {
    const log = (noise, extra) =>
      startup([
        warning(3, `probe of 0000:00:${noise}.0 at 0x${noise}f0a took ${noise} ms, PID ${noise}`),
        ...extra,
      ]);
    const database = recorded(
      [healthyMachine(), log(14, [])],
      [healthyMachine(), log(17, [started(4, "user@1000.service"), started(5, "session-4.scope")])],
    );
    expect(json(["diff", database])).toMatchObject({ changes: [], notCompared: [] });
    expect(bootwise(["diff", database]).stdout).toMatch(/^Nothing changed since the last good boot/);
  });

  test("claims no more than it compared", () => {
    const { root } = healthyMachine()
      .commandLine("root=/dev/sda2 ro")
      .journal(startup(), { [bootId("a")]: startup() });
    expect(bootwise(["diff", root]).stdout).toMatch(/^Nothing that could be compared changed since/);
  });

  test.each([
    ["another loader", "BOOT_IMAGE=/vmlinuz", "initrd=\\initrd.img", ["BOOT_IMAGE", "initrd"]],
    ["another initramfs", "initrd=\\linux.img", "initrd=\\linux-fallback.img", ["initrd"]],
    ["a shell for init", "ro", "ro init=/bin/bash", ["init"]],
    ["a shell in place of NixOS's init", "init=/nix/store/a1-system-1/init", "init=/bin/sh", ["init"]],
    ["an update of NixOS", "init=/nix/store/a1-system-1/init", "init=/nix/store/b2-system-2/init", []],
    [
      "an update of OSTree",
      `BOOT_IMAGE=/ostree/os-${"a".repeat(64)}/vmlinuz ostree=/ostree/boot.0/os/a/0`,
      `BOOT_IMAGE=/ostree/os-${"b".repeat(64)}/vmlinuz ostree=/ostree/boot.1/os/b/0`,
      [],
    ],
  ])("the parameters that name files, with %s", (_, before, after, subjects) => {
    const input = exportJournal({
      [bootId("a")]: startup([], { commandLine: before }),
      [bootId("b")]: startup([], { commandLine: after }),
    });
    expect(json(["diff", "-"], { input }).changes.map(({ subject }) => subject)).toEqual(subjects);
  });

  test("names each kind of change", () => {
    const db = (machine, ...names) => machine.variable("db", certificates(...names), GUID.imageSecurity);
    const dbx = (machine, count) =>
      machine.variable(
        "dbx",
        hashList(...Array.from({ length: count }, (_, fill) => Buffer.alloc(32, fill))),
        GUID.imageSecurity,
      );
    const before = dbx(db(disk(healthyMachine(), "sdb", "OLD"), "Old CA"), 1).write(
      "/sys/class/dmi/id/bios_version",
      "1.0",
    );
    const after = dbx(db(disk(healthyMachine(), "sdc", "NEW"), "New CA"), 3)
      .write("/sys/class/dmi/id/bios_version", "1.1")
      .write("/proc/sys/kernel/osrelease", "6.7.0")
      .commandLine("BOOT_IMAGE=/boot/vmlinuz-6.7 root=/dev/sda2 ro nomodeset")
      .variable("SecureBoot", [1])
      .variable("BootOrder", u16(2, 1))
      .variable("Boot0002", [1])
      .entry("0001", "renamed", "\\EFI\\linux\\shimx64.efi")
      .mount("sdc", "/data")
      .remove("/sys/class/net/enp3s0")
      .card("enp4s0", "02:00:00:00:00:01");
    const timed = (machine, seconds) => machine.unit("web.service", { from: 3, to: 3 + seconds });
    const log = startup([
      starting(3, "new.service"),
      started(4, "new.service"),
      manager(5, "db.service: Failed with result 'signal'."),
      warning(6, "the fan is loud"),
    ]);
    const changes = brief(
      json([
        "diff",
        recorded([timed(before, 1), startup([started(3, "gone.service")])], [timed(after, 5), log]),
      ]),
    );
    expect(changes).toEqual([
      "kernel kernel: 6.6.0-test > 6.7.0",
      "command-line nomodeset: null > nomodeset",
      "firmware-version firmware: 1.0 > 1.1",
      "secure-boot SecureBoot: off > on",
      "boot-order BootOrder: 0001 > 0002,0001",
      expect.stringMatching(/^boot-entry Boot0001: linux: .* > renamed: /),
      "keys db: Old CA > null",
      "keys db: null > New CA",
      "keys dbx: 1 hash > 3 hashes: 2 new, 0 gone",
      "disk sdc: null > sdc (Big_Disk, serial NEW)",
      "disk sdb: sdb (Big_Disk, serial OLD) > null",
      expect.stringMatching(/^network-card enp4s0: enp3s0 .* > enp4s0 /),
      "mount /data: null > /dev/sdc ext4 rw",
      "unit-failed db.service: null > failed (signal)",
      "unit gone.service: started > null",
      "unit new.service: null > started",
      "unit-slowed web.service: 1.000s > 5.000s",
      "warning kernel: null > the fan is loud",
    ]);
  });

  test("passes over a bad boot, and what only one boot knows is no change", () => {
    const bad = startup([started(3, "emergency.target")]);
    const { root } = disk(healthyMachine(), "sdb", "A")
      .commandLine("root=/dev/sda2 ro")
      .journal(startup(), { [bootId("a")]: startup(), [bootId("b")]: bad });
    expect(json(["diff", root])).toMatchObject({
      against: { id: bootId("a") },
      changes: [],
      notCompared: ["firmware variables", "disks", "mounts"],
    });
    expect(json(["diff", root, "--against", "-1"]).against.id).toBe(bootId("b"));
  });

  test.each([
    [{}, [], "no earlier boot to compare with; there is only 0 "],
    [
      { [bootId("a")]: startup([started(3, "emergency.target")]) },
      [],
      "no earlier boot is known to be a good one.*--against -1.*-1 \\(aaaaaaaa\\)",
    ],
    [{ [bootId("a")]: startup() }, ["--against", "0"], "with itself"],
    [{ [bootId("a")]: startup() }, ["--against", "-4"], "no boot -4; there are -1"],
    [
      { [bootId("a")]: startup(), ["a".repeat(31) + "b"]: startup() },
      ["-b", "aaaa"],
      "more than one boot id starts with aaaa; there are -2",
    ],
  ])("with nothing to compare, it says which boots there are (%#)", (earlier, flags, words) => {
    expect(bootwise(["diff", healthyMachine().journal(startup(), earlier).root, ...flags])).toEqual({
      status: 3,
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^bootwise: .*${words}.*\n$`)),
    });
  });
});

describe("a disk that changes its name", () => {
  const attached = (name, host) => [
    kernel(1.1, `ata${host + 1}: SATA link up`),
    kernel(1.2, `sd ${host}:0:0:0: [${name}] Attached SCSI disk`),
  ];
  const failing = (name) => kernel(5, `I/O error, dev ${name}, sector 8 op 0x0:(READ) flags 0x0`);
  const swapped = (fstab = "") =>
    recorded(
      [
        disk(disk(healthyMachine(), "sdb", "ONE"), "sdc", "TWO"),
        startup([...attached("sdb", 1), failing("sdb")]),
      ],
      [
        disk(disk(healthyMachine(), "sdc", "ONE"), "sdb", "TWO")
          .write("/etc/fstab", fstab)
          .commandLine("root=UUID=1"),
        startup([...attached("sdc", 4), kernel(6, "sdb: sdb1"), kernel(7, "sd 4:0:0:0: Power-on reset")]),
      ],
    );

  test("keeps its lines, by serial number, alias or today's name", () => {
    const database = swapped();
    const lines = (device, boot = "all") =>
      json(["logs", database, "-b", boot, "--device", device]).entries.map(
        ({ boot: id, message }) => `${id[0]} ${message.slice(0, 18)}`,
      );
    const ofOne = [
      "1 sd 1:0:0:0: [sdb] ",
      "1 I/O error, dev sdb",
      "2 sd 4:0:0:0: [sdc] ",
      "2 sd 4:0:0:0: Power-",
    ];
    for (const device of ["ONE", "/dev/disk/by-id/ata-Big_Disk_ONE", "sdc"])
      expect(lines(device)).toEqual(ofOne);
    expect(lines("sdb")).toEqual(["2 sdb: sdb1"]);
    expect(lines("sdb", "-1")).toEqual(ofOne.slice(0, 2));
  });

  test("is shown boot by boot, and named by model and serial number in a finding", () => {
    const database = swapped("/dev/sdb /data ext4 defaults");
    expect(
      json(["devices", database])
        .history.find(({ id }) => id === "ONE")
        .names.map(({ index, name }) => [index, name]),
    ).toEqual([
      [-1, "sdb"],
      [0, "sdc"],
    ]);
    expect(bootwise(["devices", database]).stdout).toContain("sdb in boot -1, sdc in boot 0");
    const of = (check, ...flags) => json(["check", database, "--only", check, ...flags]).findings;
    expect(of("log.disk-io-error", "-b", "-1")[0].summary).toContain("Big_Disk, serial ONE");
    expect(of("devices.renamed").map(({ status, subject }) => `${status} ${subject}`)).toEqual([
      "info sdb",
      "info sdc",
    ]);
    expect(of("devices.unstable-name")).toMatchObject([{ status: "warn", subject: "/dev/sdb" }]);
  });

  test("is not guessed at in a boot that was not recorded", () => {
    const { root } = disk(healthyMachine(), "sdb", "TWO").journal(startup(), {
      [bootId("a")]: startup([failing("sdb")]),
    });
    expect(bootwise(["logs", root, "-b", "all", "--device", "TWO"])).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining("left out boot -1"),
    });
  });

  test("a name that only could move is noted, unless it is formatted; one disk's cannot", async () => {
    const status = async (machine) =>
      (await machine.commandLine("ro").findings("devices.unstable-name"))[0].status;
    expect(await status(healthyMachine())).toBe("pass");
    expect(await status(disk(healthyMachine(), "sdb", "A"))).toBe("info");
    expect(
      await status(
        disk(healthyMachine(), "sdb", "A").write("/etc/crypttab", "swap /dev/sdb /dev/urandom swap"),
      ),
    ).toBe("warn");
  });

  test("a card's new name warns, from the log alone", async () => {
    const machine = healthyMachine().journal(startup(), {
      [bootId("a")]: startup([kernel(3, "e1000 0000:00:03.0 ens3: renamed from eth0")]),
    });
    expect(await machine.finding("devices.renamed")).toMatchObject({
      status: "warn",
      subject: "enp3s0",
      summary: expect.stringContaining("was ens3"),
    });
  });
});

describe("searching stored lines", () => {
  test("finds what searching the source finds", () => {
    const machine = healthyMachine().journal(startup([kernel(3, "100% Full_up"), kernel(4, "1000 fullXup")]));
    const database = join(temporaryFolder(), "boots.db");
    json(["import", machine.root, "--db", database]);
    for (const [pattern, count] of [
      ["0% full_", 1],
      ["full.up|linux v", 3],
      ["\\d{4}", 1],
      ["nowhere", 0],
    ]) {
      const { entries } = json(["logs", database, "--grep", pattern]);
      expect([entries, entries.length]).toEqual([
        json(["logs", machine.root, "--grep", pattern]).entries,
        count,
      ]);
    }
  });

  test("every match of a pattern holds one of its required texts", () => {
    const atom = fc.constantFrom(
      "a",
      "b",
      "ab",
      "ba",
      ".",
      "\\.",
      "\\d",
      "[ab|]",
      "(a|bb)",
      "(?:ab)",
      "\\x61",
    );
    const piece = fc
      .tuple(atom, fc.constantFrom("", "", "", "?", "*", "+", "{0,2}", "|"))
      .map((parts) => parts.join(""));
    const text = fc.string({ unit: fc.constantFrom("a", "b", ".", "1"), maxLength: 8 });
    fc.assert(
      fc.property(
        fc.array(piece, { maxLength: 5 }),
        fc.array(text, { minLength: 30, maxLength: 30 }),
        (pieces, texts) => {
          const required = requiredTexts(pieces.join(""));
          return texts
            .filter((own) => new RegExp(pieces.join("")).test(own))
            .every((own) => required?.some((part) => own.includes(part)) ?? true);
        },
      ),
    );
    expect(requiredTexts("ata\\d+: (hard|soft) resetting|I/O errors?")).toEqual([" resetting", "I/O error"]);
  });
});
