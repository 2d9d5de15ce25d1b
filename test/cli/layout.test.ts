import { expect, test } from "vitest";
import { wrap } from "../../cli/text/layout.js";
import { healthyMachine } from "../support/fake-machine.js";
import { jobFailed, startup } from "../support/journal.js";
import { dmesg, DYING_DISK, saved } from "../support/logs.js";
import { bootwise } from "../support/programs.js";

test("a word that is longer than a line has that line to itself", () => {
  const path = "(hd0,gpt2)/boot/a/rather/long/path";
  expect(wrap(`see ${path} and ${path}`, 20)).toEqual(["see", path, "and", path]);
});

test("a device path breaks between its nodes", () => {
  expect(wrap("PciRoot(0x0)/Pci(0x1,0x0)/Sata(0,0,0)", 30)).toEqual([
    "PciRoot(0x0)/Pci(0x1,0x0)/",
    "Sata(0,0,0)",
  ]);
});

test("a unit's name and a source's line can be copied from a finding", () => {
  const unit = `dev-disk-by\\x2did-${"long\\x2d".repeat(10)}name.device`;
  const { root } = healthyMachine().journal(startup([jobFailed(5, unit, "timeout")]));
  expect(bootwise(["check", root]).stdout).toContain(`timing.timeout\n      ${unit}\n`);
  const file = saved(dmesg(DYING_DISK), `the log of ${"a".repeat(80)}`);
  expect(bootwise(["check", file]).stdout).toContain(`${file}:13\n`);
});
