import fs from "node:fs";
import { join } from "node:path";
import { deflateRawSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { bootId, exportJournal, kernel, manager } from "../support/journal.js";
import {
  dmesg,
  DYING_DISK,
  judgeLog,
  judgeSource,
  OPENING,
  problemsIn,
  problemsOf,
  saved,
  stamp,
} from "../support/logs.js";
import { bootwise, checkAll, json, program, run, temporaryFolder } from "../support/programs.js";

const CHAIN = ["log.ata-error sdb", "log.disk-io-error sdb", "log.fs-error sdb1", "log.fs-read-only sdb1"];
const clock = (at) => `10:00:${String(Math.floor(at)).padStart(2, "0")}`;
const each = (write) => DYING_DISK.map(([at, text], count) => `${write(at, text, count)}\n`).join("");
const record = (at, MESSAGE) => ({
  __REALTIME_TIMESTAMP: String(1.7e15 + at * 1e6),
  __MONOTONIC_TIMESTAMP: String(Math.round(at * 1e6)),
  _BOOT_ID: bootId(1),
  _TRANSPORT: "kernel",
  MESSAGE: /é/.test(MESSAGE) ? [...Buffer.from(MESSAGE)] : MESSAGE,
});
const EXPORT = exportJournal({
  [bootId(1)]: [...DYING_DISK.map(([at, text]) => kernel(at, text)), manager(60, "two\nlines")],
});
const SYSLOG = each((at, text) => `Mar  5 ${clock(at)} box kernel: ${stamp(at)} ${text}`);

const SHAPES = {
  dmesg: dmesg(DYING_DISK),
  "dmesg -T": each((at, text) => `[Thu Mar  5 ${clock(at)} 2026] ${text}`),
  "dmesg -T in French": each((at, text) => `[jeu. 5 févr. ${clock(at)} 2026] ${text}`),
  "dmesg -T in Japanese": each((at, text) => `[木  3月  5 ${clock(at)} 2026] ${text}`),
  "dmesg -x": each((at, text) => `kern  :info  : ${stamp(at)} ${text}`),
  "dmesg -r": each((at, text) => `<6>${stamp(at)} ${text}`),
  "dmesg -e": each((at, text, count) => `${count ? "[  +0.000100]" : "[Mar 5 10:00]"} ${text}`),
  "dmesg with ISO times": each((at, text) => `2026-03-05T${clock(at)},000000+01:00 ${text}`),
  "dmesg -t": each((_, text) => text),
  "dmesg with caller ids": each((at, text) => `${stamp(at)}[    T1] ${text}`),
  "dmesg --json": JSON.stringify(
    { dmesg: DYING_DISK.map(([time, msg]) => ({ pri: 6, time, msg })) },
    null,
    3,
  ),
  "dmesg --json on one line": JSON.stringify({
    dmesg: DYING_DISK.map(([time, msg]) => ({ fac: "kern", pri: "warn", time, msg })),
  }),
  kmsg: each((at, text, count) => `6,${count},${Math.round(at * 1e6)},-,caller=T1;${text}\n SUBSYSTEM=scsi`),
  "RFC 3164": SYSLOG,
  "RFC 3164 in German": each((at, text) => `Mär 05 ${clock(at)} box kernel: ${text}`),
  "RFC 3339": each((at, text) => `2026-03-05T${clock(at)}.123456+01:00 box kernel: ${text}`),
  "RFC 5424": each(
    (at, text) => `<6>1 2026-03-05T${clock(at)}Z box kernel - - [meta sequenceId="1"] ${text}`,
  ),
  metalog: each((at, text) => `Mar  5 ${clock(at)} [kernel] ${stamp(at)} ${text}`),
  grep: each((at, text) => `/var/log/kern.log.1:Mar  5 ${clock(at)} box kernel: ${text}`),
  "a vendor's kernel": each((at, text) => `<6>${stamp(at)} (0)[1:swapper/0]${text}`),
  BusyBox: each((at, text) => `Mar  5 ${clock(at)} box kern.info kernel: ${stamp(at)} ${text}`),
  OpenWrt: each((at, text) => `Thu Mar  5 ${clock(at)} 2026 kern.info kernel: ${stamp(at)} ${text}`),
  "short-monotonic": each((at, text) => `${stamp(at)} box kernel: ${text}`),
  "short-iso": each((at, text) => `2026-03-05T${clock(at)}+0100 box kernel: ${text}`),
  "short-precise": each((at, text) => `Mar 05 ${clock(at)}.123456 box kernel: ${text}`),
  "short-full": each((at, text) => `Thu 2026-03-05 ${clock(at)} CET box kernel: ${text}`),
  "journal JSON": each((at, text) => JSON.stringify(record(at, text))),
  "journal JSON, pretty": each((at, text) => JSON.stringify(record(at, text), null, "\t")),
  "journal export": EXPORT,
  minicom: each((at, text) => `[2026-03-05 ${clock(at)}.123] ${stamp(at)} ${text}\r`),
};

test.for(Object.keys(SHAPES))("%s gives the cause and then its consequences", async (shape) => {
  const boots = await judgeLog(SHAPES[shape]);
  expect(boots.map(({ boot }) => boot)).toMatchObject([{ kernel: "6.6.0-3-amd64", firmware: "bios" }]);
  expect(problemsOf(boots[0]).map(({ check, subject }) => `${check} ${subject}`)).toEqual(CHAIN);
});

const perLine = (text, change) => text.replace(/^.+$/gm, change);
const SAVINGS = {
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "bare CR": (text) => text.replaceAll("\n", "\r"),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 from PowerShell": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  colours: (text) => perLine(text, "\x1b[32m$&\x1b[0m"),
  "prose and a prompt": (text) =>
    `It says Kernel panic - not syncing: help!\n\nme@box:~$ cat log | grep -v 'I/O error, dev sda'\n${text}me@box:~$ `,
  "a Markdown fence": (text) => `\`\`\`text\n${text}\`\`\`\n`,
  "e-mail quoting": (text) => text.replace(/^/gm, "> > "),
  "no final newline": (text) => text.trimEnd(),
  "NULs from a power cut": (text) => text + "\0".repeat(5 << 20),
  gzip: (text) => gzipSync(text),
};

describe.for(["dmesg", "RFC 3164", "journal export"])("%s", (shape) => {
  const brief = (boots) =>
    boots.map(({ boot, findings }) => [
      boot,
      findings.map(({ check, status, summary }) => [check, status, summary]),
    ]);
  test.for(Object.keys(SAVINGS))("is the same with %s", async (saving) => {
    const text = SHAPES[shape].toString();
    expect(brief(await judgeLog(SAVINGS[saving](text)))).toEqual(brief(await judgeLog(SHAPES[shape])));
  });
});

test.for(["xz", "zstd", "bzip2"])(
  "reads %s from standard input, and refuses it cut short",
  (name, context) => {
    const input = run(program(context, name), ["-c"], {
      input: Buffer.from(SHAPES.dmesg),
      encoding: "buffer",
    });
    expect(json(["check", "-"], { input }).findings[0]).toMatchObject({
      check: "log.ata-error",
      evidence: [{ source: "standard input", line: 11 }, { line: 12 }],
    });
    expect(bootwise(["check", "-"], { input: input.subarray(0, 100) })).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/^bootwise: standard input: .*\n$/),
    });
  },
);

test("reads a binary journal file, also compressed, and refuses a damaged one", async (context) => {
  program(context, "journalctl");
  const file = join(temporaryFolder(), "a.journal");
  run(program(context, "systemd-journal-remote"), ["-o", file, "-"], { input: EXPORT });
  const bytes = fs.readFileSync(file);
  expect(await problemsIn(gzipSync(bytes))).toEqual(CHAIN);
  expect(problemsOf((await judgeSource(join(file, "..")))[0])).toHaveLength(CHAIN.length);
  await expect(judgeLog(bytes.subarray(0, 100))).rejects.toThrow(/a journal file, but/);
});

test("pstore's parts are put in order, and a line in two dumps counts once", async () => {
  const oops = "<1>[   90.000000] BUG: kernel NULL pointer dereference, address: 0\n";
  const rest = "<4>[   90.100000] RIP: 0010:probe_card+0x10/0x80 [acme]\n";
  const text = `Panic#2 Part1\n${rest}<0>[   91.000000] Kernel panic - not syncing: Fatal exception\nPanic#2 Part2\n${oops}Oops#1 Part1\n${oops}${rest}`;
  for (const content of [text, deflateRawSync(text + "<6>[   92.000000] filler\n".repeat(50))]) {
    const [boot, ...others] = await judgeLog(content);
    expect([others, boot.boot.ended]).toEqual([[], "panic"]);
    expect(problemsOf(boot).map(({ summary }) => summary)).toEqual([
      "The kernel crashed on a bad memory access, in probe_card of the module acme.",
      "The kernel panicked: Fatal exception, after the kernel oops.",
    ]);
  }
});

describe("boots", () => {
  const counts = async (text) => (await judgeLog(text)).map((boot) => problemsOf(boot).length);
  const healthy = dmesg(OPENING);

  test("are split at a banner, at a clock that starts again, and at journalctl's separator", async () => {
    expect(await counts(healthy + SHAPES.dmesg + healthy)).toEqual([0, 4, 0]);
    expect(await counts(SHAPES.dmesg + dmesg(OPENING.slice(5)))).toEqual([4, 0]);
    const boots = await judgeLog(
      `${SYSLOG}-- Boot ${bootId(7)} --\nMar  6 09:00:00 box kernel: usb 1-1: Product: Mouse\n`,
    );
    expect(boots.map(({ boot }) => [boot.index, boot.machine])).toEqual([
      [-1, null],
      [0, null],
    ]);
    expect(boots[1].boot.id).toBe(bootId(7));
  });

  test("that are alike get ids of their own, and early ones are read again", async () => {
    const boots = await judgeLog(SHAPES.dmesg + healthy.repeat(20));
    expect(new Set(boots.map(({ boot }) => boot.id)).size).toBe(21);
    expect(boots.map((boot) => problemsOf(boot).length)).toEqual([4, ...Array(20).fill(0)]);
  });

  test("take the lines that syslog wrote in the second before their banner", async () => {
    const early = "Mar  5 10:00:00 box systemd[1]: Mounted Huge Pages File System.\n";
    expect(await counts(early + SYSLOG)).toEqual([4]);
    expect(await counts(`Mar  5 09:00:00 box cron[5]: tick\n${early}${SYSLOG}`)).toEqual([0, 4]);
  });

  test("take a loader's failed attempt from before them, or else the last boot has it", async () => {
    const attempt = "Welcome to GRUB!\nerror: file `/vmlinuz' not found.\n";
    expect(await counts(healthy + attempt + healthy)).toEqual([0, 0]);
    expect(await counts(healthy + attempt)).toEqual([1]);
    expect(await counts(attempt)).toEqual([1]);
  });

  test("are the same in a database, and a second import adds nothing", async () => {
    const file = saved(`${healthy}Welcome to GRUB!\n${SHAPES["dmesg -t"]}`);
    const database = join(temporaryFolder(), "boots.db");
    expect(json(["import", file, "--db", database]).newBoots).toBe(2);
    expect(json(["import", file, "--db", database])).toMatchObject({
      newBoots: 0,
      newLines: 0,
      changedFacts: 0,
    });
    expect(checkAll(database)).toEqual(checkAll(file));
  });
});

test("a kernel line is found at the end of other console output", async () => {
  expect(
    await problemsIn(
      `${dmesg(OPENING)}box login: ${dmesg([[70, "Out of memory: Killed process 9 (cc1) total-vm:1kB"]])}`,
    ),
  ).toEqual(["log.oom"]);
});

test.for([
  ["a photo", Buffer.from("ffd8ffe000104a464946", "hex"), /a photo/],
  ["a program", fs.readFileSync(process.execPath).subarray(0, 1 << 16), /a program|binary/],
  ["noise", gzipSync(SHAPES.dmesg).subarray(10), /binary data/],
  ["prose", "Dear all,\nmy machine is slow.\n", /no line of it/],
  [
    "efibootmgr",
    "BootCurrent: 0001\nBootOrder: 0001\nBoot0001* linux\n",
    /output of efibootmgr.*bootwise capture/,
  ],
  ["systemd-analyze", "Startup finished in 2s (kernel) + 3s (userspace) = 5s\n", /systemd-analyze/],
  ["an endless line", `${dmesg(OPENING)}${"x".repeat(5 << 20)}`, /line 11 is longer than 4 MiB/],
])("%s exits 3 and says what it is", ([, content, message]) => {
  expect(bootwise(["check", saved(content)])).toMatchObject({
    status: 3,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("a log without the kernel is not judged, and a fragment is never called healthy", () => {
  expect(bootwise(["check", "--exit-code", saved("Mar  5 10:00:00 box cron[5]: tick\n")]).status).toBe(3);
  expect(bootwise(["check", saved(dmesg(OPENING))]).stdout).toMatch(
    /^This log shows no problem, as far as it goes/,
  );
});
