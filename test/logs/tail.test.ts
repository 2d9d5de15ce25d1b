import { expect, test } from "vitest";
import { SavedLog } from "../../collectors/logs/text/saved-log.js";
import { LogFile } from "../../machine/log-file.js";
import { dmesg, DYING_DISK, OPENING, saved } from "../support/logs.js";
import { bootwise, json } from "../support/programs.js";

const FILLER = Array.from({ length: 1000 }, (_, count) => [2, `pci 0000:00:${count}: found`]);
const BOOT = dmesg([...OPENING, ...FILLER]);
const numbered = (number) => BOOT.replace("#1 SMP", `#${number} SMP`);
const many = (count, boot) => Array.from({ length: count }, (_, number) => boot(number)).join("");
const open = async (file, recent) => SavedLog.open(await LogFile.open(file, "log"), recent);

test.each([
  ["that differ", numbered],
  ["that are all alike", () => BOOT],
  [
    "with each banner twice",
    (number) => numbered(number).replace(/\n/, "\n[    0.000000] old: Linux version 1\n"),
  ],
])("the last of many boots %s read as they do in the whole log", async (_, boot) => {
  const file = saved(many(70, boot) + dmesg(DYING_DISK));
  const [tail, whole] = [await open(file, 4), await open(file)];
  const ids = (log) => log.boots().map(({ id }) => id);
  expect([tail.partial, whole.partial, ids(whole).length]).toEqual([true, false, 71]);
  for (const back of [-1, -2, -3, -4]) {
    const [id, inWhole] = [ids(tail).at(back), ids(whole).at(back)];
    expect(whole.aliases.get(id) ?? id).toBe(inWhole);
    expect(await tail.summary(id)).toEqual(await whole.summary(inWhole));
  }
});

test("a short log, and one of few boots, is read whole", async () => {
  expect((await open(saved(many(20, numbered)), 4)).partial).toBe(false);
  expect((await open(saved(BOOT + many(60, () => dmesg(FILLER)) + BOOT), 4)).partial).toBe(false);
});

test("check gives the line's number in the file, and says that there are more boots", () => {
  const { stdout } = bootwise(["check", saved(many(70, numbered) + dmesg(DYING_DISK))]);
  expect(stdout).toContain(`log:${70 * 1010 + 13}`);
  expect(stdout).toContain("This log also has many earlier boots");
});

test("the id that check gives one of many equal boots leads to that boot, and a fix names it by its offset", () => {
  const panic = dmesg([[9, "Kernel panic - not syncing: Fatal exception"]]);
  const file = saved(many(70, () => BOOT + panic));
  const { boot, findings } = json(["check", file]);
  expect(json(["timing", file, "--boot", boot.id]).boot.index).toBe(0);
  expect(findings.find(({ check }) => check === "shutdown.previous").fix).toContain("--boot -1");
});
