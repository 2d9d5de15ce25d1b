import { describe, expect, test } from "vitest";
import { bootId, exportJournal, kernel, manager } from "../support/journal.js";
import { dmesg, DYING_DISK, findingsIn, judgeLog, problemsIn, saved } from "../support/logs.js";
import { bootwise } from "../support/programs.js";

const line = (minute, second, text) => `Mar  5 10:0${minute}:${String(second).padStart(2, "0")} box ${text}`;
const said = (minute, second, text) => line(minute, second, `systemd[1]: ${text}`);
const joined = (lines) => `${lines.join("\n")}\n`;
const courseOf = async (content) =>
  (await judgeLog(content)).map(({ boot }) => `${boot.outcome} ${boot.ended}`);

const boot = (minute, middle) => [
  line(minute, 0, "kernel: Linux version 6.6.0-3-amd64 (builder@test) #1 SMP"),
  line(minute, 1, "kernel: Command line: root=/dev/sda2 ro"),
  said(minute, 2, "systemd 255 running in system mode (+PAM)"),
  line(minute, 3, "cron[400]: started"),
  ...middle,
  said(minute, 50, "Startup finished in 2.000s (kernel) + 48.000s (userspace) = 50.000s."),
];
const FIRST = boot(1, [said(1, 4, "Reached target emergency.target - Emergency Mode.")]);
const SECOND = boot(2, [said(2, 4, "Starting Disk Indexer..."), said(2, 44, "Finished Disk Indexer.")]);

describe("a log whose newest line comes first", () => {
  test("reads as it does in order, and a separator still names its own boot", async () => {
    const backwards = joined([...SECOND.toReversed(), `-- Boot ${bootId(7)} --`, ...FIRST.toReversed()]);
    expect(await courseOf(backwards)).toEqual(["emergency unclean", "ok null"]);
    expect((await judgeLog(backwards))[0].boot.id).toBe(bootId(7));
  });

  test("in export format too", async () => {
    const entries = [kernel(0, "Linux version 6.6.0"), kernel(1, "a"), manager(2, "b"), manager(3, "c")];
    const records = String(exportJournal({ [bootId(1)]: entries, [bootId(2)]: entries })).split(/(?<=\n\n)/);
    const judged = await judgeLog(records.toReversed().join(""));
    expect(judged.map(({ boot }) => boot.id)).toEqual([bootId(1), bootId(2)]);
  });

  test("nor do a few such lines above a dmesg, or boots that each came to their line sooner", async () => {
    const above = joined([3, 2, 1].map((second) => line(1, second, "cron[400]: tick")));
    expect(await problemsIn(above + dmesg(DYING_DISK))).toContain("log.fs-error sdb1");
    const boots = [12, 11, 9].map(
      (at) => `-- Boot ${bootId(at % 10)} --\n${dmesg([[at, "box kernel: up"]])}`,
    );
    expect((await judgeLog(boots.join(""))).at(-1).boot.id).toBe(bootId(9));
  });

  test("a clock that is set back does not make one", async () => {
    expect(await courseOf(joined([...SECOND, ...FIRST]))).toEqual(["ok unclean", "emergency null"]);
  });
});

test("the lines of one unit say nothing of how a boot ended", async () => {
  const own = (minute) => said(minute, 0, "Started cron.service - Regular jobs.");
  expect(await courseOf(joined([own(1), "-- Reboot --", own(2)]))).toEqual(["null null", "null null"]);
});

test.each([
  ["grep -n", (text, at) => `${at + 1}:${text}`],
  ["cat -n", (text, at) => `${String(at + 1).padStart(6)}\t${text}`],
])("the numbers of %s are passed over", async (_, number) => {
  expect(await courseOf(joined(FIRST.map(number)))).toEqual(["emergency null"]);
});

test("a list with boxes to tick is no console", () => {
  expect(bootwise(["check", saved("[ ] buy milk\n[*] pay\n")]).status).toBe(3);
});

test("nothing but blank lines is called empty", () => {
  expect(bootwise(["check", saved("\n \n")])).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/is empty/),
  });
});

describe("a failure", () => {
  const NAMED = said(1, 0, "Failed to start web.service - A web server.");
  const DESCRIBED = said(1, 0, "Failed to start A web server.");
  test.each([
    ["that names its unit", [NAMED], ["units.failed web.service"]],
    ["that only describes it", [DESCRIBED], ["units.failed A web server"]],
    ["on a console", ["[FAILED] Failed to mount /data."], ["units.failed /data"]],
    [
      "that is said both ways",
      [said(1, 0, "web.service: Failed with result 'exit-code'."), DESCRIBED],
      ["units.failed web.service"],
    ],
    [
      "whose name the console cut",
      [
        "[FAILED] Failed to start we…b.service - A web server.",
        "See 'systemctl status wee-web.service' for details.",
      ],
      ["units.failed wee-web.service"],
    ],
    [
      "beside a named one",
      [NAMED, said(1, 1, "Failed to start LSB: Bring up networking.")],
      ["units.failed web.service", "units.failed LSB: Bring up networking"],
    ],
    [
      "of PID 1 itself",
      [
        said(1, 0, "Failed to start up manager."),
        said(1, 0, "Failed to mount cgroup at /sys: No such device"),
      ],
      [],
    ],
    ["that a later start mends", [DESCRIBED, said(1, 5, "Started A web server.")], []],
    ["of a user's own systemd", [line(1, 0, "systemd[900]: Failed to start A web server.")], []],
  ])("%s", async (_, lines, problems) => {
    expect(await problemsIn(joined(lines))).toEqual(problems);
  });

  test("that ends a console in emergency mode is named", async () => {
    const console = [
      "[DEPEND] Dependency failed for data.mount - /data.",
      "[  OK  ] Reached target emergency.target - Emergency Mode.",
    ];
    expect((await findingsIn(joined(console), "units.failed"))[0].summary).toMatch(/because data\.mount/);
  });
});

test("a console that ends on a job that has run for over a minute warns, and one that goes on only notes it", async () => {
  const waiting = "[  *** ] A start job is running for Raise network interfaces (2min 3s / 5min)\n";
  expect(await problemsIn(waiting)).toEqual(["log.hung-job"]);
  const later = await findingsIn(`${waiting}[  OK  ] Reached target Network.\n`, "log.hung-job");
  expect(later.map(({ status }) => status)).toEqual(["info"]);
});

test.each([
  ["5.1s (firmware) + 2.0s (loa>", { firmware: 5.1, loader: null, userspace: null, total: null }],
  ["2s (kernel) + 1min 5s (userspace) = 1min>", { total: 67 }],
  ["50s (kernel) + 59.2s (userspace) = 1min 49.", { total: 109.2 }],
  ["1min 5>", { userspace: null, total: null }],
])("no time is made up from a line that a pager cut: %s", async (times, timing) => {
  const [{ boot }] = await judgeLog(joined([said(1, 0, `Startup finished in ${times}`)]));
  expect(boot.timing).toMatchObject(timing);
});

test("timing names the slow units of a log that has only the time of day", () => {
  expect(bootwise(["timing", saved(joined(SECOND))]).stdout).toMatch(
    /slowest to start: Disk Indexer\s\(about\s40s\)/,
  );
});
