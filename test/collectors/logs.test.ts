import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mergeReadings } from "../../collectors/logs/boot-log.js";
import { ExportParser } from "../../collectors/logs/export-format.js";
import { parseFinishMessage } from "../../collectors/logs/finish-message.js";
import { toLogEntry, WANTED_FIELDS } from "../../collectors/logs/journal.js";
import { Journalctl } from "../../collectors/logs/journalctl.js";
import { parseKmsg } from "../../collectors/logs/kmsg.js";
import { GapError } from "../../model/fact.js";
import { BOOT_ID, healthyMachine } from "../support/fake-machine.js";
import { bootId, exportJournal, kernel, MACHINE_ID, manager, service, startup } from "../support/journal.js";
import { checkAll, json, program, run, temporaryFolder } from "../support/programs.js";

function parse(...chunks) {
  const parser = new ExportParser("test", WANTED_FIELDS);
  return [...chunks.flatMap((chunk) => parser.push(chunk)), ...parser.end()];
}

describe("kmsg", () => {
  test("splits the header, the device and the writer, and decodes escapes as UTF-8", () => {
    const text =
      "3,7,1500000,-,caller=T1;caf\\xc3\\xa9; 100\\x5c\n SUBSYSTEM=block\n DEVICE=b8:0\nnoise\n30,8,1600000,-;systemd[1]: Hello: there\n";
    expect(parseKmsg("kmsg", text)).toMatchObject([
      {
        priority: 3,
        channel: "kernel",
        monotonic: 1_500_000,
        message: "café; 100\\",
        device: "b8:0",
        line: 1,
      },
      { priority: 6, channel: "kmsg", identifier: "systemd", pid: 1, message: "Hello: there", line: 5 },
    ]);
  });

  test("a line that comes both ways counts once, and equal lines each count", () => {
    const buffer = parseKmsg("kmsg", "6,1,0,-;same\n6,2,0,-;same\n");
    const journal = parse(
      exportJournal({ [BOOT_ID]: [kernel(0, "same"), kernel(0, "same"), kernel(1, "same")] }),
    ).map((record) => toLogEntry(record, "journal", null));
    expect(mergeReadings([buffer, journal]).map(({ source }) => source)).toEqual(["kmsg", "kmsg", "journal"]);
  });

  test("udev-alias lines name an earlier boot's disks, which today's names do not", () => {
    const alias = [
      3,
      {
        ...kernel(3, "sdb (disk/by-id/ata-OLD disk/by-label/a\\x20b)")[1],
        SYSLOG_FACILITY: 1,
        SYSLOG_IDENTIFIER: "udev-alias",
      },
    ];
    const { root } = healthyMachine().journal(startup(), { [bootId("a")]: startup([alias]) });
    expect(json(["devices", root, "-b", "-1"]).blockDevices).toMatchObject([
      { name: "sdb", serial: null, aliases: ["/dev/disk/by-id/ata-OLD", "/dev/disk/by-label/a\\x20b"] },
    ]);
  });
});

describe("the export format", () => {
  const journal = exportJournal({
    [BOOT_ID]: [kernel(1, "two\nlines\n\nMESSAGE=fake"), manager(2, "naïve = fine")],
  });

  test("reads binary fields, and counts lines through them", () => {
    const records = parse(journal);
    expect(records.map(({ fields }) => fields.MESSAGE)).toEqual([
      "two\nlines\n\nMESSAGE=fake",
      "naïve = fine",
    ]);
    expect(journal.toString().split("\n")[records[1].messageLine - 1]).toBe("MESSAGE=naïve = fine");
  });

  test("reads the same however it is cut into chunks", () => {
    fc.assert(
      fc.property(fc.array(fc.nat(journal.length), { maxLength: 40 }), (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b), journal.length];
        expect(parse(...edges.slice(1).map((end, index) => journal.subarray(edges[index], end)))).toEqual(
          parse(journal),
        );
      }),
    );
  });

  test("on any bytes it reads entries or names the damage", () => {
    fc.assert(
      fc.property(
        fc.nat(journal.length),
        fc.uint8Array({ maxLength: 30 }),
        fc.nat(journal.length),
        (head, noise, tail) => {
          let outcome;
          try {
            outcome = parse(journal.subarray(0, head), Buffer.from(noise), journal.subarray(tail)).map(
              (record) => toLogEntry(record, "test", null),
            );
          } catch (error) {
            outcome = error instanceof GapError ? [] : error;
          }
          expect(outcome).toBeInstanceOf(Array);
        },
      ),
    );
  });

  test("an entry's time is when it was sent, not when the journal got to it", () => {
    const fields = {
      __MONOTONIC_TIMESTAMP: "9000000",
      __REALTIME_TIMESTAMP: "1000009000000",
      _SOURCE_REALTIME_TIMESTAMP: "1000007000000",
    };
    expect(toLogEntry({ fields }, "test", null).monotonic).toBe(7_000_000);
    expect(
      toLogEntry({ fields: { ...fields, _SOURCE_REALTIME_TIMESTAMP: "5" } }, "test", null).monotonic,
    ).toBe(9_000_000);
  });
});

test("the finish line gives firmware and loader from its text, and the rest from its fields", () => {
  const message =
    "Startup finished in 1min 2.500s (firmware) + 750ms (loader) + 1.000s (kernel) + 2.000s (initrd) + 3.000s (userspace) = 1min 9.250s.";
  const fields = { KERNEL_USEC: "1000123", INITRD_USEC: "2000000", USERSPACE_USEC: "3000000" };
  expect(parseFinishMessage({ message, fields })).toEqual({
    firmware: 62.5,
    loader: 0.75,
    kernel: 1.000123,
    initrd: 2,
    userspace: 3,
    total: 69.25,
  });
  expect(parseFinishMessage({ message: "Startup finished in 412ms.", fields: null })).toMatchObject({
    kernel: null,
    userspace: 0.412,
    total: 0.412,
  });
});

describe("journal files, through journalctl", () => {
  const chatter = Array.from({ length: 3000 }, (_, count) =>
    service(30 + count, "app.service", `tick ${count}`),
  );
  const BOOTS = {
    [bootId("a")]: [
      ...startup([manager(3, "x.service: Failed with result 'signal'.")]),
      ...chatter,
      manager(4000, "Shutting down."),
    ],
    [bootId("b")]: startup([], { uefi: false }),
    [BOOT_ID]: startup(),
  };
  const FILE = `/var/log/journal/${MACHINE_ID}/system.journal`;

  function withJournalFile(context) {
    program(context, "journalctl");
    const machine = healthyMachine()
      .remove("/capture/journal.export")
      .folder(`/var/log/journal/${MACHINE_ID}`);
    run(program(context, "systemd-journal-remote"), [`--output=${machine.path(FILE)}`, "-"], {
      input: exportJournal(BOOTS),
    });
    return machine;
  }

  test("give the same boots and verdicts as the export format", async (context) => {
    const fromFile = withJournalFile(context);
    const exported = healthyMachine().write("/capture/journal.export", exportJournal(BOOTS));
    for (const boot of ["0", "-1", "-2", "aaaa", "1"]) {
      const essence = async (machine) => {
        const judged = await machine.judge({ boot });
        return [judged.boot, judged.findings.map(({ check, status, summary }) => [check, status, summary])];
      };
      expect(await essence(fromFile)).toEqual(await essence(exported));
    }
    expect((await fromFile.judge({ boot: "-2" })).boot).toMatchObject({
      id: bootId("a"),
      index: -2,
      outcome: "degraded",
      ended: "clean",
    });
    expect((await fromFile.judge({ boot: "-1" })).boot).toMatchObject({ firmware: "bios", ended: "unclean" });
  });

  test("read alike whole, boot by boot, and when the header's count is wrong", async (context) => {
    const folder = withJournalFile(context).path(`/var/log/journal/${MACHINE_ID}`);
    const count = Object.values(BOOTS).flat().length;
    const all = async (batches) => {
      const entries = [];
      for await (const batch of batches) entries.push(...batch);
      return entries;
    };
    const read = async (stated) => {
      const journal = new Journalctl(folder, MACHINE_ID, stated);
      const id = bootId("a");
      return {
        ids: (await journal.boots()).map((boot) => boot.id),
        entries: await all(journal.entries(id)),
        kernel: await all(journal.kernelEntries(id)),
        last: await journal.lastEntries(id, 2),
      };
    };
    const byBoot = await read(null);
    expect([byBoot.ids, byBoot.entries.length]).toEqual([Object.keys(BOOTS), BOOTS[bootId("a")].length]);
    for (const stated of [count, count - 1, count + 1]) expect(await read(stated)).toEqual(byBoot);
  });

  test("give the same findings through a database", (context) => {
    const { root } = withJournalFile(context);
    const database = `${temporaryFolder()}/boots.db`;
    expect(json(["import", root, "--db", database]).newLines).toBe(Object.values(BOOTS).flat().length);
    expect(checkAll(database)).toEqual(checkAll(root));
  });

  test("are never followed out of the source", async (context) => {
    const outside = withJournalFile(context).path(FILE);
    const machine = healthyMachine().remove("/capture/journal.export").link(FILE, outside);
    expect((await machine.finding("units.cycle")).gap.cause).toBe("not-captured");
  });

  test("that are damaged make the log unknown, and spoil no other", async (context) => {
    const machine = withJournalFile(context);
    machine.write(`/var/log/journal/${MACHINE_ID}/system@old.journal~`, Buffer.alloc(5000, 7));
    expect((await machine.finding("units.cycle")).status).toBe("pass");
    fs.truncateSync(machine.path(FILE), 100);
    expect((await machine.finding("units.cycle")).gap.cause).toBe("damaged");
  });

  test("without journalctl, say so", () => {
    const { root } = healthyMachine().remove("/capture/journal.export").write(FILE, "LPKSHHRH");
    const { findings } = json(["check", root], { env: { PATH: temporaryFolder() } });
    expect(findings.find(({ check }) => check === "units.cycle")).toMatchObject({
      status: "unknown",
      gap: { cause: "missing-tool", reason: "journalctl is not installed" },
    });
  });
});
