import type { ParsedLine } from "./parsed-line.js";

const STATUS = /^\[( {1,2}OK {1,2}|FAILED|DEPEND| TIME | SKIP | WARN |ASSERT)\] /;
/** The moving stars of a job that systemd waits for, redrawn several times a second. */
const WAITING = /^\[(?:[ *]{6}\] |[ *]{1,8}\] (?=(?:\(\d+ of \d+\) )?(?:A st\w+ job is|Job \S+) running))/;
const MANAGERS_OWN = /^(?:See ['"]systemctl status |(?:Starting|Mounting) \S.*\.\.\.$)/;

/** Gives systemd's status lines their writer. */
export function readStatusLine(line: ParsedLine): boolean {
  const text = line.message.trimStart();
  const status = STATUS.exec(text) ?? WAITING.exec(text);
  const indented = text !== line.message || text.startsWith("See ");
  if (!status && !(indented && MANAGERS_OWN.test(text))) return false;
  line.channel = "console";
  line.identifier = "systemd";
  line.pid = 1;
  line.message = text.slice(status?.[0].length ?? 0);
  if (status?.[1] !== undefined)
    line.priority = status[1].includes("OK") ? 6 : status[1] === "FAILED" ? 3 : 4;
  return true;
}
