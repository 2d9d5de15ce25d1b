import { NO_TIMING, PHASES, type Timing } from "../../model/boot.js";
import type { LogEntry } from "../../model/log.js";
import { seconds } from "../../model/units-of-measure.js";
import { toNumber } from "../text.js";

const USEC_PER: Partial<Record<string, number>> = {
  us: 1,
  ms: 1e3,
  s: 1e6,
  min: 60e6,
  h: 3600e6,
  d: 86_400e6,
  w: 604_800e6,
};

/** The end of a line that nothing has cut. */
const WHOLE = /(?:s|min)\.$/;

/** A span as systemd prints it, such as `1min 5.894s`, in microseconds. */
export function parseTimespan(text: string): number | null {
  const parts = [...text.matchAll(/(?<![\d.])(\d+(?:\.\d+)?)(us|ms|min|s|h|d|w)\b/g)];
  if (parts.length === 0) return null;
  return Math.round(
    parts.reduce((sum, [, amount, unit = ""]) => sum + Number(amount) * (USEC_PER[unit] ?? 0), 0),
  );
}

/** The times of PID 1's "Startup finished" line. Its fields are exact, but lack the firmware and the loader. */
export function parseFinishMessage({ message, fields }: Pick<LogEntry, "message" | "fields">): Timing | null {
  if (!message.startsWith("Startup finished in ")) return null;
  const [sum = "", stated] = message.split(" = ");
  const isContainers = !message.includes("(") && WHOLE.test(message);
  const terms = sum.split(" + ");
  const timing = { ...NO_TIMING };
  let total = 0;
  for (const phase of PHASES) {
    // A container's line has one span and no label.
    const term =
      isContainers && phase === "userspace" ? sum : terms.find((text) => text.includes(`(${phase})`));
    const span = toNumber(fields?.[`${phase.toUpperCase()}_USEC`]) ?? parseTimespan(term ?? "");
    if (span !== null) timing[phase] = seconds(span);
    total += span ?? 0;
  }
  // A pager cuts the line anywhere. Start-up has then finished, but only the whole terms count.
  if (timing.userspace === null) return total > 0 ? timing : null;
  const exact = fields?.USERSPACE_USEC !== undefined && timing.firmware === null && timing.loader === null;
  return {
    ...timing,
    total: seconds(exact ? total : (parseTimespan(stated && WHOLE.test(stated) ? stated : "") ?? total)),
  };
}
