import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { inAscii } from "../../tui/draw/ascii.js";
import { BINDINGS, bindingsIn, VIEW_NAMES } from "../../tui/keys.js";
import { initramfs } from "../support/boot-files.js";
import { bootableMachine, INITRAMFS } from "../support/bootable.js";
import { biosMachine } from "../support/fake-machine.js";
import { kernel, kernelStart, started, starting, startup } from "../support/journal.js";
import { dmesg, OPENING, saved } from "../support/logs.js";
import { EXAMPLE } from "../support/programs.js";
import { badBoot, dashboardOn, goodBoot, journalOf, openSource, placeOf, threeBoots } from "./support.js";

let example;
beforeAll(async () => void (example = await openSource(EXAMPLE)), 60_000);
afterAll(() => example.close());
const onExample = (options) => dashboardOn(example.source, options);

describe("the overview", () => {
  test("answers the three questions at 80x24, with the phase bar and the trend", async () => {
    const screen = (await onExample()).screen();
    for (const text of ["This boot has 3 problems", "uefi.boot-entries", "units.failed", "trim.path /data"])
      expect(screen).toContain(text);
    expect(screen).toMatch(/What changed\?.*\n.*\d+ changes since the last good boot/);
    expect(screen).toMatch(/Will the next boot come up\?.*\n.*Undecided/);
    expect(screen).toMatch(/█+░+ .*\n│ kernel 9.2s +userspace 28.5s/);
    expect(screen).toMatch(/27.9s +34.6s +▲ 37.7s/);
    expect(screen, "nothing is left to scroll to").not.toContain("┃");
  });

  test("counts the problems that it has no room for, by name", async () => {
    const disks = [..."abcdefghijkl"].map((letter, at) =>
      kernel(30 + at, `I/O error, dev sd${letter}, sector 8 op 0x0:(READ)`),
    );
    const screen = (await dashboardOn(journalOf(goodBoot(), [...badBoot(), ...disks]))).screen();
    expect(screen).toMatch(/and \d+ more: log.disk-io-error/);
    expect(screen).toContain("Trend of 2 boots");
  });

  test("opens what the cursor is on, and Esc comes back to it", async () => {
    const { press, cursor } = await onExample();
    expect(await press("j", "j", "j", "Enter")).toContain("WARN  trim.path  /data");
    await press("Esc");
    expect(cursor()).toContain("trim.path /data");
  });
});

describe("findings", () => {
  test("have their evidence, their fix and their explanation", async () => {
    const screen = await (await onExample({ width: 160, height: 50 })).press("2", "j", "j");
    for (const text of [
      "discard_max_bytes:1  0 (vault)",
      "To mend it, as root on that machine",
      "cryptsetup",
      "Why it matters",
    ])
      expect(screen).toContain(text);
  });

  test("Enter on evidence opens the log at that line, and Esc comes back", async () => {
    const { press, cursor } = await onExample();
    await press("2", "j", "Enter", "j", "Enter");
    expect(cursor()).toMatch(/^▲ 35.452 +systemd\[1\]: mirror-sync.service: Main process exited/);
    await press("Esc");
    expect(cursor()).toMatch(/^→ /);
  });

  test("evidence of the last shutdown opens the log of the boot before", async () => {
    const panic = kernel(40, "Kernel panic - not syncing: Fatal exception");
    const { press, type, cursor } = await dashboardOn(journalOf([...goodBoot(), panic], goodBoot()));
    await type("2/shutdown.previous");
    expect(await press("Enter", "Enter", "j", "j", "j", "j", "j", "Enter")).toContain("Log of boot -1");
    expect(cursor()).toContain("Kernel panic");
    expect(await press("1", "5")).toContain("Log of boot 0");
  });

  test("checks that do not apply are shown on request", async () => {
    const { press } = await onExample();
    expect(await press("2")).not.toContain("skipped");
    expect(await press("a", "G")).toMatch(/skipped[^]*SKIP {2}/);
  });

  test("a fix can be copied from the bare view", async () => {
    const screen = await (await onExample({ height: 40 })).press("2", "y");
    expect(screen).toMatch(/^ {2}efibootmgr -b 0005 -B$/m);
    expect(screen).not.toMatch(/[│╭]/);
  });
});

describe("boots", () => {
  test("choosing one moves every view to it", async () => {
    const { press } = await dashboardOn(threeBoots());
    expect(await press("3", "j", "Enter")).toMatch(/boot -1 +22222222/);
    expect(await press("1")).toContain("Boot time: 9.000s");
    expect(await press("2")).not.toContain("backup.service");
    expect(await press("4")).toMatch(/web.service .* 1.0s/);
    expect(await press("5")).toContain("Log of boot -1");
    expect(await press(">", "G")).toContain("spool is full");
    expect(await press(">")).toContain("This is the latest boot.");
  });

  test("marking two compares them, the earlier as the base", async () => {
    const { press } = await dashboardOn(threeBoots());
    expect(await press("3")).toContain("From boot -1");
    const screen = await press("G", "Space", "g", "Space");
    expect(screen).toMatch(/Boot -2 compared with boot 0[^]*From boot -2[^]*backup.service/);
    expect(await press("x")).toContain("What changed in boot 0");
  });

  test("older ones are read as the cursor nears them", async () => {
    const log = saved(dmesg(OPENING).repeat(70));
    const { press, cursor } = await dashboardOn(log);
    await press("3", "G", "G", "G");
    expect(cursor()).toContain("-69");
  });
});

describe("the timeline", () => {
  test("has the usual time beside each unit, and marks the one that slowed", async () => {
    const screen = await (await dashboardOn(threeBoots())).press("4");
    expect(screen).toMatch(/disk.service .*━.* 1.0s +1.0s/);
    expect(screen).toMatch(/web.service .*━{15,}.* 9.0s +▲1.0s/);
    expect(screen).toContain("does not show the critical path");
  });

  test("names a delay that is no unit's time", async () => {
    const silent = journalOf(startup([starting(3, "a.service"), started(4, "a.service")], { finish: 60 }));
    expect(await (await dashboardOn(silent)).press("4")).toMatch(/▲ Nothing was logged for [^]*a.service/);
  });

  test("marks the critical path, and can show it alone, or everything, or the slowest first", async () => {
    const { press } = await onExample();
    const names = (screen) =>
      [...screen.matchAll(/^│.(.) (\S+\.\w+) .*[━■]/gm)].map(([, mark, name]) => mark + name);
    expect(names(await press("4"))).toEqual(
      expect.arrayContaining(["◆systemd-fsck-root.service", " dev-sda3.device"]),
    );
    expect(names(await press("c")).filter((name) => !name.startsWith("◆"))).toEqual([]);
    expect(await press("a")).toContain("all 42 units");
    expect(names(await press("s", "g"))[0]).toBe(" dev-sda3.device");
  });

  test("zooms on the cursor's unit, pans, and opens its log", async () => {
    const { press } = await dashboardOn(threeBoots());
    const barOf = (screen) => /disk.service [^━\n]*(━*)/.exec(screen)[1].length;
    const before = barOf(await press("4", "g"));
    const zoomed = await press("+", "+");
    expect(zoomed).toContain("zoom x4");
    expect(barOf(zoomed)).toBeGreaterThanOrEqual(3 * before);
    expect(await press(..."llll")).toMatch(/disk.service +←/);
    expect(barOf(await press("0"))).toBe(before);
    expect(await press("j", "Enter")).toMatch(/from web.service[^]*warming the cache/);
    expect(await press("Esc", "5")).toContain("Linux version");
  });
});

describe("storage and the next boot", () => {
  test("shows where discards stop, aliases, boot entries in order, and certificates", async () => {
    const screen = await (await onExample({ width: 160, height: 50 })).press("6");
    expect(screen).toMatch(/└ vault \(dm-0\) .*← discards stop here.*\n.*└ nvme0n1/);
    expect(screen).toContain("/dev/disk/by-id/dm-name-vault");
    expect(screen).toMatch(/ 0005 Old Linux[^]*● 0001 debian {2}started this boot/);
    expect(screen).toMatch(/Debian Secure Boot CA \(until \d{4}/);
  });

  test("on a small screen Tab unfolds each part, and Enter opens a device's log", async () => {
    const { press, click } = await onExample();
    expect(await press("6", "Shift-Tab")).toContain("Debian Secure Boot CA");
    await press("Tab");
    await click("sda3  partition");
    expect(await click("sda3  partition")).toMatch(/Log of boot 0: about sda3[^]*EXT4-fs \(sda3\)/);
  });

  test("the chain starts on its worst link, and each link has its findings", async () => {
    const { press, cursor } = await onExample();
    expect(await press("7")).toContain("Old Linux");
    expect(cursor()).toMatch(/^▲ Not taken/);
    expect(await press("g")).toMatch(/Entry[^]*Loader[^]*Kernel[^]*Initramfs[^]*Root/);
    expect(await press("j")).toContain("✓ next.loader");
  });
});

test.for([
  ["a sound machine", () => {}, "Go: the next boot", /^✓ Entry/],
  [
    "a cut initramfs",
    (machine) => machine.write(INITRAMFS, initramfs().subarray(0, 60)),
    "No-go: the next boot",
    /^✗ Initramfs/,
  ],
])(
  "the verdict on the next boot of %s is on the overview, which leads to its link",
  async ([, change, verdict, link]) => {
    const machine = bootableMachine();
    change(machine);
    const { click, cursor } = await dashboardOn(machine.root);
    await click(verdict);
    expect(await click(verdict)).toMatch(/Will the next boot come up.*\n.*o: the next boot/);
    expect(cursor()).toMatch(link);
  },
);

test("an empty view says why it is empty", async () => {
  const { press } = await dashboardOn(journalOf(kernelStart({ uefi: false })), { width: 160, height: 50 });
  expect(await press("1")).toMatch(/nothing to compare with/);
  expect(await press("1")).toMatch(/no trend yet/);
  expect(await press("4")).toContain("The times of units are not known: this log does not have");
  expect(await press("6")).toMatch(/The mounts are not known: a log.*did not start through UEFI/);
  expect(await press("7")).toContain("does not hold the machine's boot files");
});

test("a source with no log says so", async () => {
  const machine = biosMachine().remove("/capture/kmsg.txt", "/capture/journal.export");
  expect(await (await dashboardOn(machine.root)).press("5")).toMatch(/Nothing to read: \w+/);
});

test("an answer that fails is shown in its place, and the rest goes on", async () => {
  const source = Object.create(example.source, {
    nextBoot: { value: () => Promise.reject(new Error("no luck")) },
  });
  expect((await dashboardOn(source)).screen()).toMatch(
    /7 changes[^]*could not be read: internal error: no luck/,
  );
});

test.for(VIEW_NAMES)("? lists every key of the view %s", async (view) => {
  const { press } = await onExample({ height: 70 });
  const screen = await press(String(VIEW_NAMES.indexOf(view) + 1), "?");
  const listed = screen.split("\n").flatMap((row) => row.slice(2, 24).split(" "));
  expect(listed).toEqual(expect.arrayContaining(bindingsIn(view).flatMap(({ keys }) => keys)));
  expect(await press("Esc")).not.toContain("Keys:");
});

test("the mouse chooses views, rows and hints, and scrolls what it is over", async () => {
  const { click, send, screen, cursor, asked } = await onExample();
  await click("Findings");
  expect(await click("trim.path")).toContain("WARN  trim.path");
  const wheel = { kind: "wheel", ...placeOf("Evidence", screen()), direction: 1 };
  expect(await send([wheel, wheel])).not.toContain("Evidence");
  expect(cursor()).toContain("trim.path");
  await click("quit");
  expect(asked).toEqual(["quit"]);
});

test("a screen that is too small says so, and can still be quit", async () => {
  const { press, asked } = await onExample({ width: 30, height: 5 });
  expect(await press("j", "Enter", "/", "Esc", "q")).toContain("Too small");
  expect(asked).toEqual(["quit"]);
});

test("no run of keys and clicks at any size breaks the frame, and all of it has a form in ASCII", async () => {
  const { dashboard, settled } = await onExample();
  const keys = BINDINGS.filter(({ action }) => action !== "refresh").flatMap((binding) => binding.keys);
  const place = { x: fc.nat(130), y: fc.nat(40) };
  const input = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...keys).map((key) => ({ kind: "key", key })) },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant("click"), ...place }) },
    {
      weight: 1,
      arbitrary: fc.record({ kind: fc.constant("wheel"), direction: fc.constantFrom(1, -1), ...place }),
    },
  );
  const size = fc.record({
    width: fc.integer({ min: 38, max: 170 }),
    height: fc.integer({ min: 9, max: 52 }),
  });
  const run = fc.asyncProperty(size, fc.array(input, { minLength: 10 }), async (own, inputs) => {
    dashboard.size = own;
    for (const one of inputs) dashboard.handle(one);
    await settled();
    const { rows } = dashboard.draw();
    expect(rows.map(({ cells }) => cells.length)).toEqual(Array(own.height).fill(own.width));
    expect(
      rows.flatMap(({ cells }) => cells.filter((cell) => cell !== "?" && inAscii(cell) === "?")),
    ).toEqual([]);
    expect(await settled()).not.toMatch(/undefined|NaN|internal error/);
  });
  await fc.assert(run, { numRuns: 80, endOnFailure: true });
});
