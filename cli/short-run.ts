import { setFlagsFromString } from "node:v8";

const SHORT_MS = 500;

/**
 * Each flag for a short run, with V8's own value. Only thresholds belong here: switching a part of the garbage
 * collector or of the pattern engine in a running process can crash it.
 */
const FLAGS: [short: string, usual: string][] = [
  ["--no-turbo-inlining", "--turbo-inlining"],
  // A larger young heap would set off a full collection.
  ["--semi-space-growth-factor=1", "--semi-space-growth-factor=2"],
];
/** V8 complains of a flag that it does not know, and 11 is Node 20's. */
const FLAGS_OF_11: typeof FLAGS = [["--interrupt-budget=300000", "--interrupt-budget=67584"]];

/**
 * Most readings of a machine are over before V8's optimizing pays, and it would take a core from journalctl
 * meanwhile. Code that is loaded until the flags are set back does without its saved compiled form.
 */
export function expectShortRun(): void {
  const flags = process.versions.v8.startsWith("11.") ? [...FLAGS, ...FLAGS_OF_11] : FLAGS;
  for (const [short] of flags) setFlagsFromString(short);
  setTimeout(() => {
    for (const [, usual] of flags) setFlagsFromString(usual);
  }, SHORT_MS).unref();
}
