import type { Pause } from "../../model/course.js";
import { valueOf, type Gap } from "../../model/fact.js";
import type { Facts } from "../../model/facts.js";
import { notShown } from "../../model/gaps.js";
import { formatDuration, seconds } from "../../model/units-of-measure.js";
import { usableAt } from "../boot/timing.js";
import { unitRows } from "../boot/unit-rows.js";
import { plainName, timedOutJobs } from "../timing/timed-out.js";
import { listOf } from "../wording.js";

/** A unit that is quicker than this is nobody's reason for asking. */
const LEAST_BLAMED_SECONDS = 1;
/** systemd logs that a target is reached a moment after it notes the time. */
const LOGGING_DELAY_USEC = 1e6;

/** What a chart of units does not say by itself of where the time went. */
export function delaySentences(facts: Facts): string[] {
  const log = valueOf(facts.log);
  const late = log ? timedOutJobs(log).map(plainName) : [];
  return [
    ...(late.length > 0 ? [`systemd waited for ${listOf(late)} until the time ran out.`] : []),
    ...criticalSentences(facts),
    ...milestoneSentences(facts),
    ...wallTimeSentences(facts),
  ];
}

/** The slowest unit is the usual suspect, and often not the one that the boot waited for. */
function criticalSentences(facts: Facts): string[] {
  const rows = unitRows(facts)?.rows ?? [];
  const [slowest] = rows;
  const blamed = rows.find(({ critical }) => critical);
  if (!slowest || !blamed || blamed.duration < LEAST_BLAMED_SECONDS) return [];
  return [
    `The slowest unit that the boot waited for is ${blamed.name}, with ${formatDuration(blamed.duration)}.`,
    ...(slowest === blamed ? [] : [`${slowest.name} took longer, but is not on the critical path.`]),
  ];
}

/** Without systemd's own times, the kernel's lines still show the first steps. */
function milestoneSentences(facts: Facts): string[] {
  const log = valueOf(facts.log);
  if (!log || log.untimed || log.startup.finished || facts.manager?.known) return [];
  const steps: [string, number | null][] = [
    ["the first program started", log.kernel.initStartedAt],
    ["systemd started", log.startup.managerStartedAt],
    ["the machine was ready", log.startup.usableAt],
  ];
  const known = steps.flatMap(([what, time]) =>
    time ? `${what} after ${formatDuration(seconds(time))}` : [],
  );
  return known.length > 0 ? [`By the kernel's clock, ${listOf(known)}.`] : [];
}

function wallTimeSentences(facts: Facts): string[] {
  const slowest = unitRows(facts) ? [] : (valueOf(facts.log)?.start.wallTimes ?? []);
  const named = slowest.map(({ name, duration }) => `${name} (about ${Math.round(seconds(duration))}s)`);
  return named.length > 0
    ? [`By the time of day in the log, the slowest to start: ${listOf(named, 5)}.`]
    : [];
}

/** Those of systemd's start-up in which no unit was starting, so that no bar shows them. Longest first. */
export function idleSilences(facts: Facts): Pause[] {
  const log = valueOf(facts.log);
  const began = log?.startup.managerStartedAt ?? null;
  // Without the journal, the kernel falls silent as soon as all is well.
  if (!log || log.journalGap || log.untimed || began === null) return [];
  const horizon = (usableAt(facts) ?? Infinity) + LOGGING_DELAY_USEC;
  return log.silences
    .filter(({ from, until, pending }) => from >= began && until <= horizon && pending.length === 0)
    .sort((a, b) => b.until - b.from - (a.until - a.from));
}

/** Why no unit has a time, where systemd could not be asked for the reason `unasked`. */
export function unitTimesGap(facts: Facts, unasked: Gap): Gap {
  const log = valueOf(facts.log);
  if (log?.journalGap) return log.journalGap;
  return log?.untimed
    ? notShown(
        "this log does not give each line's time since the kernel started",
        "The output of `journalctl -b -o export` has it.",
      )
    : unasked;
}
