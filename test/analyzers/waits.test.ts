import { expect, test } from "vitest";
import { waitsSentence } from "../../analyzers/summary/waits.js";

const wait = (what, duration, certain) => ({ what, subject: null, duration, certain });

test("a loader's time alone shows no person", () => {
  expect(waitsSentence([wait("menu", 2, false)], 70)).toBeNull();
  expect(waitsSentence([wait("menu", 30, false)], 70)).toBe(
    "The loader's 30.000s may include a wait in its menu.",
  );
});

test("nor is it taken off the machine's own time", () => {
  expect(waitsSentence([wait("menu", 2, false), wait("passphrase", 20, true)], 50)).toBe(
    "Waiting for a person: 20.000s typing a passphrase. The machine's own time is 30.000s.",
  );
});

test("a passphrase that is only likely is not stated as a fact", () => {
  expect(waitsSentence([wait("passphrase", 20, false)], 50)).toMatch(/^May have waited.*would then be 30/);
});
