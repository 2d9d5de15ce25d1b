import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { bootwiseIn } from "../../analyzers/advice/this-boot.js";
import { healthyMachine } from "../support/fake-machine.js";
import { bootId, exportJournal, kernel, startup } from "../support/journal.js";
import { saved } from "../support/logs.js";
import { bootwise, json, temporaryFolder } from "../support/programs.js";
import { slowMachine } from "../support/slow-machine.js";

const PANICKED = startup([kernel(8, "Kernel panic - not syncing: Fatal exception")]);
const commandsOf = (args, options = {}) =>
  json(["check", ...args], options).findings.flatMap(({ fix }) => fix?.match(/^bootwise .*/gm) ?? []);

test("a fix reaches the saved machine or the database that was checked", () => {
  const { root } = slowMachine();
  const database = join(temporaryFolder(), "boots.db");
  json(["import", root, "--db", database]);
  expect(commandsOf([root])).toEqual([`bootwise diff ${root}`]);
  expect(commandsOf([database])).toEqual([`bootwise diff ${database}`]);
});

test("and an earlier boot of it", () => {
  const { root } = healthyMachine().journal(startup(), { [bootId("a")]: PANICKED });
  expect(commandsOf([root])).toContain(`bootwise check ${root} --boot aaaaaaaa`);
});

test("a log's name is quoted, is never taken for a flag, and a pipe has a placeholder", () => {
  const input = exportJournal({ [bootId("a")]: PANICKED, [bootId("b")]: startup() });
  const cwd = dirname(saved(input, "-my log"));
  fs.copyFileSync(join(cwd, "-my log"), join(cwd, "plain"));
  expect(commandsOf(["plain"], { cwd })).toContain("bootwise check plain --boot aaaaaaaa");
  expect(bootwise(["check", "--", "-my log"], { cwd }).stdout).toContain("bootwise check './-my log' --boot");
  expect(commandsOf(["-"], { input })).toContain("bootwise check FILE --boot aaaaaaaa");
});

test("this machine needs no argument, and a page does not give away its author's folders", () => {
  expect(bootwiseIn("diff")).toBe("bootwise diff");
  const { root } = slowMachine();
  const page = bootwise(["report", root, "-o", "-"]).stdout;
  expect(page).toContain("bootwise diff ./");
  expect(page).not.toContain(root);
});
