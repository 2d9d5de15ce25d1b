import { expect, test } from "vitest";
import { withoutEchoes } from "../../analyzers/summary/causes.js";
import { bootwise, json } from "../support/programs.js";
import { slowMachine } from "../support/slow-machine.js";

const warningsOf = ({ root }) =>
  json(["check", root, "--only", "timing"]).findings.filter(({ status }) => status === "warn");

test("a slow unit is two findings in the JSON, and one problem with one fix in the text", () => {
  const machine = slowMachine();
  expect(warningsOf(machine)).toMatchObject(
    ["timing.regression", "timing.stall"].map((check) => ({
      check,
      subject: "held.service",
      fix: expect.stringMatching(/Type=simple.*\nsystemctl edit --full held\.service$/),
    })),
  );
  const { stdout } = bootwise(["check", machine.root, "--only", "timing"]);
  expect(stdout).toMatch(/^This boot has 1 problem, a warning, shown by 2 findings\./);
  expect(stdout.match(/^WARN|timing\.stall saw|To mend it/gm)).toEqual([
    "WARN",
    "timing.stall saw",
    "To mend it",
  ]);
  expect(bootwise(["check", machine.root, "--only", "timing.stall"]).stdout).toContain("WARN  timing.stall");
});

test("a unit whose job is to be waited for is not to be taken out of the way", () => {
  const fixes = warningsOf(slowMachine("NetworkManager-wait-online.service")).map(({ fix }) => fix);
  expect(fixes).toHaveLength(2);
  expect(fixes.join()).not.toContain("Type=");
});

test.each([
  ["a.service", "b.service"],
  ["kernel", "kernel"],
])("a slow %s and a silent %s stay two problems", (slow, silent) => {
  expect(
    withoutEchoes([
      { check: "timing.regression", status: "warn", subject: slow },
      { check: "timing.stall", status: "warn", subject: silent },
    ]),
  ).toHaveLength(2);
});
