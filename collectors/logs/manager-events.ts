import type { LogEntry } from "../../model/log.js";

const STARTING = "7d4958e842da4a758f6c1cdc7b36dcc5";
const STARTED = "39f53479d3a045ac8e11786248231fbf";
const JOB_FAILED = "be02cf6855d2428ba40df7e9d022f03d";

export interface UnitEvent {
  type: "starting" | "started" | "job-failed" | "failed";
  unit: string;
  result: string | null;
}

const UNIT = String.raw`(\S+\.(?:service|mount|device|target|socket|swap|automount|path|timer|scope|slice))`;

/** A console cuts the middle out of a long line. */
const WHOLE_UNIT = String.raw`(?!\S*(?:…|\.\.\.))${UNIT}(?: -|\.$)`;
const FAILED_TO = "^Failed to (?:start|mount|activate swap) ";
/** PID 1's errors of its own start alike, but end in their cause, with no full stop; or are one of these two. */
const FAILED_DESCRIPTION = new RegExp(
  `${FAILED_TO}(?!up manager|(?:early )?API filesystems)(.+(?=\\.$)|[^:]+$)`,
);

interface Wording {
  type: UnitEvent["type"];
  pattern: RegExp;
  result?: string;
}

// For lines without fields: PID 1 writes to the kernel's buffer until the journal runs.
const STARTS: Wording[] = [
  {
    type: "starting",
    pattern: new RegExp(`^(?:Starting|Mounting|Activating swap|Expecting device) ${UNIT}(?: -|\\.\\.\\.)`),
  },
  {
    type: "started",
    pattern: new RegExp(
      `^(?:Started|Finished|Mounted|Activated swap|Found device|Reached target) ${UNIT}(?: -|\\.$)`,
    ),
  },
];

const WORDINGS: Wording[] = [
  { type: "failed", pattern: new RegExp(`^${UNIT}: Failed with result '([\\w-]+)'`) },
  { type: "failed", pattern: new RegExp(`^Unit ${UNIT} entered failed state`) },
  { type: "failed", pattern: new RegExp(`^${UNIT}: Unit entered failed state`) },
  { type: "failed", pattern: new RegExp(FAILED_TO + WHOLE_UNIT) },
  // On a console, this follows the line that says FAILED.
  { type: "failed", pattern: new RegExp(`^See ['"]systemctl status "?${UNIT}`) },
  { type: "job-failed", pattern: new RegExp(`^(?:\\S+: )?Job ${UNIT}/start failed with result '([\\w-]+)'`) },
  { type: "job-failed", pattern: new RegExp(`^Dependency failed for ${WHOLE_UNIT}`), result: "dependency" },
  {
    type: "job-failed",
    pattern: new RegExp(`^Timed out waiting for device ${WHOLE_UNIT}`),
    result: "timeout",
  },
  ...STARTS,
];

/** Each wording of a failure has one of these. Few lines do, so those wordings are seldom compiled. */
const TELLING = /[Ff]ailed|^See |^Timed out/;

/** Before 251, systemd names a target by its description alone. */
const TARGETS_BY_DESCRIPTION: Partial<Record<string, string>> = {
  "Reached target Emergency Mode.": "emergency.target",
  "Started Emergency Shell.": "emergency.service",
  "Reached target Rescue Mode.": "rescue.target",
  "Reached target Multi-User System.": "multi-user.target",
  "Reached target Graphical Interface.": "graphical.target",
};

/** A user's own systemd logs the same words, but not as PID 1. */
export function isFromManager({ pid, identifier }: Pick<LogEntry, "pid" | "identifier">): boolean {
  return pid === 1 && identifier === "systemd";
}

export function unitEventOf({ fields, unit, message }: LogEntry): UnitEvent | null {
  if (unit !== null && (fields?.JOB_TYPE ?? "start") === "start") {
    const result = fields?.JOB_RESULT ?? fields?.RESULT ?? null;
    if (fields?.MESSAGE_ID === STARTING) return { type: "starting", unit, result };
    if (fields?.MESSAGE_ID === STARTED) return { type: "started", unit, result };
    if (fields?.MESSAGE_ID === JOB_FAILED) return { type: "job-failed", unit, result };
  }
  for (const { type, pattern, result } of TELLING.test(message) ? WORDINGS : STARTS) {
    const match = pattern.exec(message);
    if (match) return { type, unit: match[1] ?? "", result: match[2] ?? result ?? null };
  }
  const target = /^(?:Reached|Started)/.test(message) ? TARGETS_BY_DESCRIPTION[message] : undefined;
  return target === undefined ? null : { type: "started", unit: target, result: null };
}

/** Most distributions have systemd give only a unit's description in this line. */
export function failedDescription(message: string): string | undefined {
  return FAILED_DESCRIPTION.exec(message)?.[1];
}
