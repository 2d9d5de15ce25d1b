import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { simulate } from "../../bench/fleet.js";
import { AGENT_METRICS, BOOT_METRICS, STATE_METRICS } from "../../exporters/metrics/list.js";
import { sampleAll } from "../../exporters/metrics/samples.js";
import { nagiosLine } from "../../exporters/nagios.js";
import { prometheusText } from "../../exporters/prometheus/text.js";
import { FakeMachine, healthyMachine } from "../support/fake-machine.js";
import { bootId, kernel, startup } from "../support/journal.js";
import { bootwise, EXAMPLE, json, program, ROOT, temporaryFolder } from "../support/programs.js";
import { exampleReading, withAwkwardUnits } from "../support/servers.js";

const METRICS = [...BOOT_METRICS, ...STATE_METRICS, ...AGENT_METRICS];
const real = await exampleReading();
const metricsOf = (source) =>
  Object.fromEntries(
    json(["metrics", source]).metrics.map(({ name, samples }) => [name.replace("bootwise_", ""), samples]),
  );
const PANIC =
  "[    0.000000] Linux version 6.1.0-9-amd64 (a@b) #1\n[    2.000000] Kernel panic - not syncing: Fatal exception\n";
const log = () => new FakeMachine().write("/console.log", PANIC).path("console.log");

test("the manual lists every metric, with its labels and its help", () => {
  const page = fs.readFileSync(join(ROOT, "docs/monitoring.md"), "utf8");
  const rows = [...page.matchAll(/^\| `(bootwise_\w+)` +\|(.*?)\|(.*?)\|$/gm)].map((cells) =>
    cells.slice(1).map((cell) => cell.replaceAll("`", "").trim()),
  );
  expect(rows).toEqual(METRICS.map(({ name, labels, help }) => [name, labels.join(", "), help]));
});

test("promtool has nothing to say of any metric", async (context) => {
  const families = sampleAll(simulate(withAwkwardUnits(real), 3, 2e9));
  expect(families.map(({ name }) => name)).toEqual(METRICS.map(({ name }) => name));
  for (const input of [await prometheusText(families), bootwise(["metrics", EXAMPLE]).stdout]) {
    const { status, stdout, stderr } = spawnSync(program(context, "promtool"), ["check", "metrics"], {
      input,
      encoding: "utf8",
    });
    expect([status, stdout + stderr]).toEqual([0, ""]);
  }
});

test("there are under 300 series however many checks speak, and the worst are among them", () => {
  const readings = simulate(real, 3, 2e9);
  readings.check.findings = Array.from({ length: 2000 }, (_, count) => ({
    check: `log.own-${count}`,
    status: count < 1999 ? "info" : "fail",
  }));
  const samples = sampleAll(readings).flatMap(({ samples }) => samples);
  expect(samples.length).toBeLessThan(300);
  expect(samples).toContainEqual({ labels: { check: "log.own-1999", status: "fail" }, value: 1 });
});

test("the values are those of the other commands", () => {
  const metrics = metricsOf(EXAMPLE);
  const { boot, units } = json(["timing", EXAMPLE]);
  expect(metrics.boot_duration_seconds[0].value).toBeCloseTo(boot.timing.total, 5);
  expect(metrics.boot_phase_duration_seconds.map(({ labels }) => labels.phase)).toEqual([
    "kernel",
    "userspace",
  ]);
  expect(metrics.unit_start_duration_seconds.map(({ labels }) => labels.unit)).toEqual(
    units.slice(0, 10).map(({ name }) => name),
  );
  expect(metrics.boot_outcome.filter(({ value }) => value === 1)).toEqual([
    { labels: { outcome: "degraded" }, value: 1 },
  ]);
  expect(metrics.check_findings).toContainEqual({
    labels: { check: "units.failed", status: "warn" },
    value: 1,
  });
});

test("what a log does not tell is left out", () => {
  const metrics = metricsOf(log());
  expect(metrics.boot_ending).toContainEqual({ labels: { ending: "panic" }, value: 1 });
  expect(
    Object.keys(metrics).filter((name) => /duration|timestamp|secure|firmware|previous|agent/.test(name)),
  ).toEqual([]);
  expect(bootwise(["metrics", log(), "--format", "influx"]).stdout).toContain(
    "\nbootwise_boot_ending,ending=panic,kernel=6.1.0-9-amd64 value=1\n",
  );
});

test("a change of kernel and a crash are found among the earlier boots", () => {
  const on = (release, more = []) =>
    startup(more).map(([at, entry]) => [
      at,
      { ...entry, MESSAGE: entry.MESSAGE.replace(/(Linux version )\S+/, `$1${release}`) },
    ]);
  const crash = kernel(50, "Kernel panic - not syncing: Fatal exception");
  const machine = healthyMachine().journal(startup(), {
    [bootId("a")]: on("5.10.0-1", [crash]),
    [bootId("b")]: on("5.10.0-2"),
  });
  const metrics = metricsOf(machine.root);
  const [, second, latest] = json(["boots", machine.root]).boots;
  expect(metrics.kernel_change_slowdown_seconds).toEqual([
    {
      labels: { kernel: latest.kernel, previous_kernel: "5.10.0-2" },
      value: expect.closeTo(latest.timing.total - second.timing.total, 3),
    },
  ]);
  expect(metrics.last_crash_timestamp_seconds).toContainEqual({
    labels: { ending: "panic" },
    value: Date.parse(second.startedAt) / 1000,
  });
  expect(metricsOf(EXAMPLE).kernel_change_slowdown_seconds).toBeUndefined();
});

test("a capture holds neither a secret's file nor a credential of the service", () => {
  const machine = healthyMachine()
    .write("/etc/bootwise/config.toml", 'influx.token_file = "influx-token"')
    .write("/etc/bootwise/influx-token", "hunter2")
    .write("/run/credentials/bootwise.service/influx-token", "hunter2")
    .write(
      "/etc/systemd/system/bootwise.service.d/override.conf",
      "[Service]\nSetCredential=influx-token:hunter2\n",
    );
  const file = join(temporaryFolder(), "capture.tar.gz");
  json(["capture", machine.root, "-o", file]);
  const tar = gunzipSync(fs.readFileSync(file));
  expect([tar.includes("etc/fstab"), tar.includes("hunter2")]).toEqual([true, false]);
});

test.each([
  [["--format", "xml"], "prometheus, influx"],
  [["--all-boots"], "needs --format influx"],
])("metrics %j is refused", (flags, cause) => {
  expect(bootwise(["metrics", EXAMPLE, ...flags])).toMatchObject({
    status: 3,
    stdout: "",
    stderr: expect.stringContaining(cause),
  });
});

describe("check --nagios", () => {
  test("a flag that is not known gives a line too", () => {
    expect(bootwise(["check", "--nagios", "--bogus"])).toMatchObject({
      status: 3,
      stdout: "BOOTWISE UNKNOWN - unknown option '--bogus'\n",
    });
  });

  test.each([
    [
      () => [healthyMachine().root],
      0,
      /^BOOTWISE OK - no warning, \d+ passed.* \| total=[\d.]+s;120;;0 .* warnings=0;;;0 unknown=\d+;;;0\n$/,
    ],
    [
      () => [EXAMPLE, "--budget", "90"],
      1,
      /^BOOTWISE WARNING - 3 warnings: \[uefi.* \| total=37\.657s;90;;0 kernel=9\.201s;;;0 .*\n$/,
    ],
    [() => [log(), "--exit-code"], 2, /^BOOTWISE CRITICAL - 1 failure: .*panic.* \| failures=1;;;0 .*\n$/],
    [() => ["/no/such"], 3, /^BOOTWISE UNKNOWN - \/no\/such: no such file or folder\n$/],
  ])("%#: one line, and the status of --exit-code", (args, status, line) => {
    expect(bootwise(["check", "--nagios", ...args()])).toEqual({
      status,
      stdout: expect.stringMatching(line),
      stderr: "",
    });
  });

  test("a finding's text cannot forge data or a second line, nor crowd the data out", () => {
    const line = nagiosLine(1, `a|x=1\nb\x1b;${"é".repeat(2000)}`, ["total=1s"]);
    expect(line).toMatch(/^BOOTWISE WARNING - a x=1 b ,é+\.\.\. \| total=1s\n$/);
    expect(Buffer.byteLength(line)).toBeLessThan(700);
  });
});
