import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ALL_CHECKS } from "../../analyzers/all.js";
import { wrapFix } from "../../cli/text/layout.js";
import { FakeMachine, healthyMachine } from "../support/fake-machine.js";
import { manager, startup } from "../support/journal.js";
import {
  bootwise,
  BOOTWISE,
  EXAMPLE,
  json,
  program,
  ROOT,
  run,
  temporaryFolder,
} from "../support/programs.js";

describe("the example, with no journalctl", () => {
  const env = { PATH: "/nonexistent" };

  test.each([["check"], ["timing"], ["efi"], ["devices"]])(
    "%s prints what is kept in golden/",
    async (command) => {
      await expect(bootwise([command, EXAMPLE], { env }).stdout).toMatchFileSnapshot(`golden/${command}.txt`);
    },
  );

  test("every command fits 80 columns, in full too, but for single words", () => {
    const outputs = [["check", "-v", "-b", "all"], ["timing", "-v"], ["efi", "-v"], ["devices"]].map((args) =>
      bootwise([...args, EXAMPLE]),
    );
    const lines = [
      ...outputs,
      ...[["explain"], ["explain", "migration"], ["--help"], ["check", "--help"]].map((args) =>
        bootwise(args),
      ),
    ].flatMap(({ stdout }) => stdout.split("\n"));
    expect(lines.length).toBeGreaterThan(400);
    expect(lines.filter((line) => line.length > 80 && line.trim().includes(" "))).toEqual([]);
  });

  test("--verbose opens the passes", () => {
    const sentence = "Discards from / reach sda, through sda3.";
    expect([
      bootwise([EXAMPLE]).stdout.includes(sentence),
      bootwise([EXAMPLE, "--verbose"]).stdout.includes(sentence),
    ]).toEqual([false, true]);
  });

  test("JSON has the fields of every finding, worst first", () => {
    const { schema, boot, findings } = json(["check", EXAMPLE, "--boot", "all"], { env });
    expect([schema, boot.index, new Set(findings.map((finding) => finding.boot)).size]).toEqual([1, 0, 3]);
    for (const finding of findings) {
      expect(Object.keys(finding)).toEqual([
        "check",
        "boot",
        "status",
        "subject",
        "summary",
        "evidence",
        "fix",
        "gap",
      ]);
      expect(finding.gap !== null).toBe(finding.status === "unknown");
    }
    expect([...new Set(json(["check", EXAMPLE]).findings.map(({ status }) => status))]).toEqual([
      "warn",
      "info",
      "unknown",
      "pass",
      "skip",
    ]);
  });

  test("evidence points at the line that it quotes", (context) => {
    const folder = temporaryFolder();
    program(context, "xz");
    run(program(context, "tar"), ["-xf", EXAMPLE, "-C", folder]);
    const quoted = json(["check", folder])
      .findings.flatMap(({ evidence }) => evidence)
      .filter(({ line }) => line !== null);
    expect(quoted.length).toBeGreaterThan(5);
    for (const { source, line, text } of quoted) {
      const actual = fs.readFileSync(folder + source, "utf8").split("\n")[line - 1];
      expect(
        text.split(/[\s,]+/).some((word) => word !== "" && actual.includes(word)),
        `${source}:${line}`,
      ).toBe(true);
    }
  });
});

test("--exit-code tells a pass, a warning, a failure and nothing judged apart", () => {
  const status = (source, ...flags) => bootwise(["check", source, "--exit-code", ...flags]).status;
  const { root } = healthyMachine();
  expect([
    status(root),
    status(EXAMPLE),
    status(root, "--expect-firmware", "bios"),
    status(new FakeMachine().write("/etc/fstab").root),
  ]).toEqual([0, 1, 2, 3]);
  expect([
    status(root, "--budget", "1"),
    status(root, "--expect-secure-boot", "on"),
    status(EXAMPLE, "--only", "usrmerge,uefi.mode"),
  ]).toEqual([1, 2, 0]);
  expect(bootwise(["check", EXAMPLE]).status).toBe(0);
});

test("explain lists every check and explains one", () => {
  expect(json(["explain"]).checks.map(({ id }) => id)).toEqual(ALL_CHECKS.map(({ id }) => id));
  expect(bootwise(["explain", "trim.path"]).stdout).toMatch(
    /^trim\.path: .*What it judges.*Why it matters.*How to mend it/s,
  );
});

test.each([
  ["slow", /see (timing\.\w+, ){4}/],
  ["Slowly", /timing\.stall/],
  ["hangs", /timing\.timeout/],
  ["crash", /shutdown\.previous/],
])("explain leads from the word %s to its checks", (word, checks) => {
  expect(bootwise(["explain", word]).stderr).toMatch(checks);
});

test("--version and --help work from any folder", () => {
  const { version } = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(run(BOOTWISE, ["--version"], { cwd: temporaryFolder() })).toBe(`${version}\n`);
  expect(bootwise(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("Examples:") });
});

describe("bad input gets one line and exit 3", () => {
  const saved = (content) => new FakeMachine().write("/file", content).path("file");

  test.each([
    ["a missing path", () => ["check", "/no/such/path"], "no such file"],
    ["an empty file", () => ["check", saved("")], "empty"],
    ["an empty folder", () => ["efi", temporaryFolder()], "empty"],
    ["empty standard input", () => ["check", "-"], "standard input: it is empty"],
    ["a photo", () => ["timing", saved(Buffer.alloc(4000, "\xff\xd8\xff\xe0", "latin1"))], "a photo"],
    [
      "a folder of something else",
      () => ["check", new FakeMachine().write("/a.txt").write("/b/c.txt").root],
      "not laid out like /",
    ],
    ["a device", () => ["check", "/dev/null"], "not a file"],
    ["an unknown flag", () => ["check", "--verbos"], "unknown option '--verbos'.*--verbose"],
    ["an unknown command", () => ["chek"], "no such command"],
    ["two sources", () => ["check", "a", "b"], "too many arguments"],
    ["an unknown check", () => ["explain", "trim.pth"], "trim.pth.*trim.path"],
    ["an unknown check to run", () => ["check", "--only", "nope"], "no check is called"],
    ["a budget that is no number", () => ["check", "--budget", "soon"], "number of seconds"],
    ["a boot that is not there", () => ["check", EXAMPLE, "-b", "-7"], "no boot -7; there are -2"],
    ["all boots where one is shown", () => ["efi", EXAMPLE, "-b", "all"], "one boot at a time"],
    ["import without a database", () => ["import", EXAMPLE], "--db"],
    [
      "a database in a missing folder",
      () => ["import", EXAMPLE, "--db", "/no/such/boots.db"],
      "no such file",
    ],
  ])("%s", (_, args, cause) => {
    expect(bootwise(args())).toEqual({
      status: 3,
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^bootwise: .*${cause}.*\n$`)),
    });
  });

  test("a bad source leaves no database behind", () => {
    const folder = temporaryFolder();
    expect(bootwise(["import", saved("nonsense"), "--db", join(folder, "boots.db")]).status).toBe(3);
    expect(fs.readdirSync(folder)).toEqual([]);
  });
});

test("a closed pipe is no error", (context) => {
  const script = `"$0" "$1" check "$2" --boot all --json 2>&3 | true; echo "\${PIPESTATUS[0]}"`;
  expect(
    run(program(context, "bash"), ["-c", `exec 3>&1; ${script}`, process.execPath, BOOTWISE, EXAMPLE]),
  ).toBe("0\n");
});

test("control characters from a source reach neither the text nor the JSON", () => {
  const hostile = "\x1b]0;owned\x07\x1b[2J\u009b31m\r";
  const { root } = healthyMachine()
    .entry("0001", hostile, hostile)
    .write("/proc/sys/kernel/hostname", hostile)
    .device("sda", { udev: { ID_MODEL: hostile } })
    .unit(`x${hostile}.service`, { ActiveState: "failed", from: 3, stopped: 4 })
    .journal(startup([manager(3, `Found ordering cycle on ${hostile}/start`)]));
  for (const args of [["check", "-v"], ["check", "--json"], ["efi", "-v"], ["devices"], ["timing"]]) {
    const { stdout } = bootwise([...args, root]);
    expect(stdout).toContain("owned");
    expect(stdout.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});

test("a wrapped fix means the same to a shell", (context) => {
  const fix = `# A long remark that has to be broken; exit 9\nprintf '[%s]' 'one two three four five' 'it'\\''s' six seven eight nine`;
  const wrapped = wrapFix(fix, 40, 4);
  expect(wrapped.length).toBeGreaterThan(4);
  expect(run(program(context, "sh"), ["-c", wrapped.join("\n")])).toBe(
    "[one two three four five][it's][six][seven][eight][nine]",
  );
});
