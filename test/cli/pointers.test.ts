import { expect, test } from "vitest";
import { healthyMachine } from "../support/fake-machine.js";
import { bootId, kernel, manager, started, startup } from "../support/journal.js";
import { dmesg, OPENING, saved } from "../support/logs.js";
import { bootwise, EXAMPLE } from "../support/programs.js";

const shutDown = (log) => [...log, started(20, "shutdown.target"), manager(21, "Shutting down.")];
const CLEAN = shutDown(startup());
const textOf = (...args) => bootwise(["check", ...args]).stdout.replace(/\s+/g, " ");
const after = (...logs) =>
  healthyMachine().journal(startup(), Object.fromEntries(logs.map((log, count) => [bootId(count + 2), log])))
    .root;

test("a healthy machine is pointed to preflight, and after quiet boots to nothing else", () => {
  const root = after(CLEAN, CLEAN);
  expect(textOf(root)).toContain(`come up? bootwise preflight ${root}`);
  expect(textOf(root)).not.toContain("bootwise boots");
});

test("a problem, a log, an earlier boot and a part of the checks are not", () => {
  const root = after(CLEAN);
  for (const args of [[EXAMPLE], [saved(dmesg(OPENING))], [root, "-b", "-1"], [root, "--only", "uefi"]])
    expect(textOf(...args)).not.toContain("bootwise preflight");
});

test("trouble in the boots just before points to boots", () => {
  const panicked = [...startup(), kernel(12, "Kernel panic - not syncing: Fatal exception")];
  const root = after(panicked, startup(), shutDown(startup([started(6, "emergency.target")])));
  expect(textOf(root)).toContain(
    `Earlier, boot -3 panicked, boot -2 had no shutdown and boot -1 fell into emergency mode: bootwise boots ${root}`,
  );
});

test("what shutdown.previous tells is not told twice", () => {
  expect(textOf(after(CLEAN, startup()))).not.toContain("bootwise boots");
});
