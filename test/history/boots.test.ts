import fs from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { GUID } from "../../model/firmware.js";
import { BOOT_ID, FakeMachine, healthyMachine } from "../support/fake-machine.js";
import { wide } from "../support/firmware.js";
import {
  bootId,
  exportJournal,
  finished,
  kernel,
  kernelStart,
  MACHINE_ID,
  manager,
  managerStart,
  service,
  started,
  starting,
  startup,
} from "../support/journal.js";
import { bootwise, checkAll, json, program, run, temporaryFolder } from "../support/programs.js";

const stop = (at, verb, UNIT) => manager(at, `${verb} something.`, { UNIT, JOB_TYPE: "stop" });
const shutdown = (at, ...middle) => [
  manager(at, "Stopped target multi-user.target - Multi-User System."),
  ...middle,
  manager(at + 200, "Shutting down."),
];
const after = (entries) => healthyMachine().journal(startup(), { [bootId("a")]: entries });
const endings = (source) => json(["boots", source]).boots.map(({ ended }) => ended);

/** The first boot of a made-up journal starts at 2026-01-01, and each later one a day after. */
function withPanic(machine, day) {
  const path = "/var/lib/systemd/pstore/1/dmesg-ramoops-0";
  const time = new Date(Date.UTC(2026, 0, 1 + day, 0, 1, 0));
  fs.utimesSync(
    machine
      .write(
        path,
        "Panic#1 Part1\n<4>[   59.000000] the last straw\n<0>[   60.000000] Kernel panic - not syncing: Test\n",
      )
      .path(path),
    time,
    time,
  );
  return machine;
}

describe("boots", () => {
  const machine = () =>
    withPanic(
      healthyMachine().journal(startup(), {
        [bootId("a")]: startup(),
        [bootId("b")]: startup(),
        [bootId("d")]: [...startup(), ...shutdown(50)],
      }),
      1,
    );

  test("tells a power cut, a panic and a shutdown apart, through a database too", () => {
    const { root } = machine();
    const database = join(temporaryFolder(), "boots.db");
    json(["import", root, "--db", database]);
    expect(endings(root)).toEqual(["unclean", "panic", "clean", "running"]);
    expect(json(["boots", database])).toEqual(json(["boots", root]));
    expect(checkAll(database)).toEqual(checkAll(root));
    expect(bootwise(["boots", root]).stdout).toMatch(
      /^ {2}-2 bbbbbbbb 2026-01-02 00:00 6\.6\.0-test ok +panic +9\.0s #+$/m,
    );
  });

  test("a stored outline is dropped when the boot's facts change, and passed over if other rules made it", () => {
    const database = join(temporaryFolder(), "boots.db");
    json(["import", after(startup()).root, "--db", database]);
    json(["import", after([...startup(), ...shutdown(50)]).root, "--db", database]);
    expect(endings(database)).toEqual(["clean", "running"]);
    const connection = new Database(database);
    connection.exec("UPDATE boots SET outline = replace(outline, 'clean', 'panic'), outline_edition = 0");
    connection.close();
    expect(endings(database)).toEqual(["clean", "running"]);
  });

  test("a soft reboot, a suspend and a jump of the clock make no boot and no false time", () => {
    const later = ([at, fields]) => [at, { ...fields, __REALTIME_TIMESTAMP: 1_000_000_000e6 }];
    const soft = [...shutdown(100), managerStart(301), manager(304, "Startup finished in 3s.")].map(later);
    expect(json(["boots", after([...startup(), ...soft]).root]).boots).toMatchObject([
      { startedAt: "2026-01-01T00:00:00Z", ended: "unclean", timing: { total: 9 } },
      { id: BOOT_ID },
    ]);
  });

  test("a syslog is enough, but the kernel's lines alone do not show a shutdown", () => {
    const boot = (hour, last) =>
      [
        `kernel: [    0.000000] Linux version 6.6.0 (a@b) #1`,
        "kernel: [    0.100000] Kernel command line: ro",
        "systemd[1]: Started cron.service - Cron.",
        "cron[9]: hello",
        ...last,
      ].map((text, second) => `Jan  5 ${hour}:00:0${second} host ${text}\n`);
    const lines = [
      ...boot("10", ["systemd[1]: Stopped target multi-user.target - Multi-User System."]),
      ...boot("11", []),
      ...boot("12", []),
    ];
    const saved = (kept) => new FakeMachine().write("/log", kept.join("")).path("log");
    expect(endings(saved(lines))).toEqual(["clean", "unclean", null]);
    expect(endings(saved(lines.filter((line) => line.includes("kernel:"))))).toEqual([null, null, null]);
  });

  test("a damaged journal file is named, and costs only its own entries", (context) => {
    program(context, "journalctl");
    const source = healthyMachine()
      .remove("/capture/journal.export")
      .folder(`/var/log/journal/${MACHINE_ID}`);
    const file = (name) => source.path(`var/log/journal/${MACHINE_ID}/${name}.journal`);
    const write = (name, boots) =>
      run(program(context, "systemd-journal-remote"), [`--output=${file(name)}`, "-"], {
        input: exportJournal(boots),
      });
    write("system@old", { [bootId("a")]: startup() });
    write("system", { [bootId("a")]: [], [bootId("b")]: startup(), [BOOT_ID]: startup() });
    fs.truncateSync(file("system@old"), 50_000);
    const { status, stdout, stderr } = bootwise(["boots", source.root, "--json"]);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^bootwise: \S+system@old\.journal is damaged.*cut short.*\n$/),
    ]);
    // Its shutdown may have been in that file.
    expect(JSON.parse(stdout).boots.map(({ id, ended }) => [id[0], ended])).toEqual([
      ["b", null],
      ["c", "running"],
    ]);
  });
});

describe("shutdown.previous", () => {
  const check = (machine) => machine.finding("shutdown.previous");

  test("passes after a shutdown, and does not apply to a first boot", async () => {
    expect((await check(after([...startup(), ...shutdown(50)]))).status).toBe("pass");
    expect((await check(healthyMachine())).status).toBe("skip");
  });

  test("warns after a power cut and a panic, with the last lines", async () => {
    const cut = after([...startup(), service(30, "db.service", "writing")]);
    expect((await check(cut)).evidence.at(-1).text).toBe("[30.000] app: writing");
    const panic = await check(withPanic(cut, 0));
    expect(panic).toMatchObject({ status: "warn", summary: expect.stringContaining("kernel panic: Test") });
    expect(panic.evidence.at(-2).text).toContain("the last straw");
  });

  test("names a unit that was killed, was slow, or never stopped", async () => {
    const killed = manager(141, "db.service: State 'stop-sigterm' timed out. Killing.", {
      UNIT: "db.service",
    });
    const begun = stop(51, "Stopping", "db.service");
    expect(
      await check(after([...startup(), ...shutdown(50, begun, killed, stop(142, "Stopped", "db.service"))])),
    ).toMatchObject({
      status: "warn",
      subject: "db.service",
      summary: expect.stringContaining("1min 30.000s and had to be killed"),
    });
    expect(
      await check(after([...startup(), ...shutdown(50, begun, stop(71, "Stopped", "db.service"))])),
    ).toMatchObject({ status: "info", subject: "db.service" });
    expect(await check(after([...startup(), shutdown(50)[0], begun]))).toMatchObject({
      status: "warn",
      subject: "db.service",
      summary: expect.stringContaining("middle of its shutdown"),
    });
  });

  test("a unit that was killed while the machine ran held nothing up", async () => {
    const restart = [
      stop(20, "Stopping", "db.service"),
      manager(40, "db.service: State 'stop-sigterm' timed out. Killing."),
    ];
    expect((await check(after([...startup(), ...restart, ...shutdown(50)]))).status).toBe("pass");
  });
});

describe("timing of an earlier boot", () => {
  test("pairs each unit's lines, also where systemd first named it by its description", () => {
    const skipped = manager(
      6,
      "b.service was skipped because of an unmet condition check.",
      started(6, "b.service")[1],
    );
    const byDescription = [
      manager(2.5, "Starting Journal Service..."),
      [3.25, { ...started(0, "journal.service")[1], MESSAGE: "Started Journal Service." }],
    ];
    const { units, unitsFrom } = json([
      "timing",
      after(
        startup([
          ...byDescription,
          starting(4, "a.service"),
          skipped,
          started(6.5, "a.service"),
          started(7, "quick.socket"),
        ]),
      ).root,
      "-b",
      "-1",
    ]);
    expect([unitsFrom, units.map(({ name, duration, critical }) => [name, duration, critical])]).toEqual([
      "log",
      [
        ["a.service", 2.5, null],
        ["journal.service", 0.75, null],
      ],
    ]);
  });

  test("shows the kernel's longest silences and its initcalls", () => {
    const lines = [
      kernel(0.2, "initcall slow_init+0x0/0x10 returned 0 after 700000 usecs"),
      kernel(0.3, "initcall quick_init+0x0/0x10 [quick] returned -19 after 12 usecs"),
      kernel(0.95, "probe done"),
    ];
    const { root } = after(startup(lines));
    const { kernel: phase } = json(["timing", root, "-b", "-1"]);
    expect(phase.initcalls).toEqual([
      { name: "slow_init", duration: 0.7 },
      { name: "quick_init", duration: 0.000012 },
    ]);
    expect(phase.silences[0]).toMatchObject({ start: 0.3, duration: 0.65, after: "[0.950] probe done" });
    expect(bootwise(["timing", root, "-b", "-1"]).stdout).toMatch(
      /650ms .*\n.*probe done.*700ms {2}slow_init/s,
    );
  });

  test("tells a person's time from the machine's", () => {
    const volume = "systemd-cryptsetup@my\\x2dhome.service";
    const machine = healthyMachine()
      .manager({ Firmware: 15, Loader: 10, Finish: 40 })
      .variable("LoaderTimeMenuUSec", wide("6000000"), GUID.loader)
      .variable("LoaderTimeExecUSec", wide("14000000"), GUID.loader)
      .journal(
        startup(
          [starting(3, volume), started(4, "systemd-ask-password-console.service"), started(33, volume)],
          { finish: 40 },
        ),
      );
    expect(json(["timing", machine.root]).waits).toEqual([
      { what: "menu", subject: null, duration: 8, certain: true },
      { what: "passphrase", subject: "my-home", duration: 30, certain: true },
    ]);
    expect(bootwise(["timing", machine.root]).stdout).toMatch(/own time is\s+17\.000s/);
  });

  test("folds the names of one device into a row", () => {
    const machine = healthyMachine();
    for (const name of ["sys-devices-pci-sda1.device", "dev-disk-by\\x2duuid-1.device", "dev-sda1.device"])
      machine.unit(name, { from: 2, to: 5, SysFSPath: "/sys/devices/pci/sda1" });
    expect(json(["timing", machine.root]).units).toMatchObject([
      { name: "dev-sda1.device", aliases: ["dev-disk-by\\x2duuid-1.device", "sys-devices-pci-sda1.device"] },
    ]);
  });

  test("a firmware time that cannot be true is null", () => {
    const timing = (machine) => json(["timing", machine.root]).boot.timing;
    expect(timing(healthyMachine().manager({ Firmware: 90_000, Loader: 2 }))).toMatchObject({
      firmware: null,
      loader: null,
      total: 9,
    });
    // The boot before ended a minute earlier.
    const justBefore = () => after([...kernelStart(), finished(9), ...shutdown(86_140)]);
    expect(timing(justBefore().manager({ Firmware: 900, Loader: 2 })).firmware).toBeNull();
    expect(timing(justBefore().manager({ Firmware: 40, Loader: 2 })).firmware).toBe(38);
  });
});
