import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bootableMachine, INITRAMFS } from "../support/bootable.js";
import { bootwise, json, ROOT, temporaryFolder } from "../support/programs.js";

const broken = () => bootableMachine().append("/etc/fstab", "UUID=gone /data ext4 defaults 0 2");
const unseen = () => bootableMachine().write(INITRAMFS).write("/capture/omitted.tsv", `${INITRAMFS}\t9000\n`);

test.each([
  ["go", bootableMachine, 0, "GO: the next boot will come up."],
  ["undecided", unseen, 1, "UNDECIDED: no link is seen to be broken. Not seen: initramfs."],
  ["no-go", broken, 2, "NO-GO: the next boot will not come up. Broken: mounts."],
])("%s is the last line, the exit status and the JSON's verdict", (verdict, build, status, last) => {
  const { root } = build();
  const text = bootwise(["preflight", root]);
  expect([text.status, text.stdout.trimEnd().split("\n").at(-1)]).toEqual([status, last]);
  expect(text.stdout).toMatch(/Entry[^]*Loader[^]*Menu entry[^]*Kernel[^]*Initramfs[^]*Root[^]*Mounts/);
  expect(JSON.parse(bootwise(["preflight", root, "--json"]).stdout)).toMatchObject({ schema: 1, verdict });
});

test("--brief points to a command with the same source", () => {
  const source = join(temporaryFolder(), "my machine");
  fs.symlinkSync(broken().root, source);
  expect(bootwise(["preflight", source, "--brief"]).stdout).toContain(`bootwise preflight '${source}'\n`);
});

test("a capture and a database keep the verdict", () => {
  const [capture, database] = ["capture.tar.gz", "boots.db"].map((name) => join(temporaryFolder(), name));
  json(["capture", bootableMachine().root, "--redact", "-o", capture]);
  json(["import", capture, "--db", database]);
  expect([capture, database].map((source) => json(["preflight", source]).verdict)).toEqual(["go", "go"]);
});

test("a log cannot tell, and says why", () => {
  const log = join(temporaryFolder(), "dmesg");
  fs.writeFileSync(log, "[    0.000000] Linux version 6.6.0 (a@b) #1\n[    0.100000] Command line: ro\n");
  const { status, stdout } = bootwise(["preflight", log]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining("no link of the next boot could be followed"),
  ]);
});

test.each([
  [[], "needs the folder"],
  [[ROOT + "test"], "no installation is mounted there"],
])("--rescue refuses %j", (args, cause) => {
  const { status, stderr } = bootwise(["preflight", "--rescue", ...args]);
  expect([status, stderr]).toEqual([3, expect.stringContaining(cause)]);
});

describe("after an upgrade", () => {
  const hook = (path) => fs.readFileSync(join(ROOT, "packaging/hooks", path), "utf8");

  /** A PATH whose bootwise judges a broken machine. */
  function environment() {
    const folder = temporaryFolder();
    const script = `#!/bin/sh\nexec '${process.execPath}' '${ROOT}/bin/bootwise' "$@" '${broken().root}'\n`;
    fs.writeFileSync(join(folder, "bootwise"), script, { mode: 0o755 });
    return { ...process.env, PATH: `${folder}:${process.env.PATH}` };
  }

  test.each([
    ["apt", () => /Post-Invoke[^"]*"(.*)";/.exec(hook("apt/99bootwise"))[1]],
    ["pacman", () => /^Exec = (.*)/m.exec(hook("pacman/zzz-bootwise.hook"))[1]],
  ])("the hook of %s prints the verdict, and does not fail", (_, command) => {
    const { status, stdout } = spawnSync("sh", ["-c", command()], { env: environment(), encoding: "utf8" });
    expect([status, stdout]).toEqual([0, expect.stringContaining("bootwise: NO-GO")]);
  });
});
