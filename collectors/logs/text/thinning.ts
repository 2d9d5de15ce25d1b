// Most of a long syslog is programs' lines and a firewall's from after start-up, of which a summary needs only the
// time that they took. Here those are counted and not parsed. The summary comes out the same.
import { breaksIn, cleanLine } from "../../../machine/text/clean.js";
import { decodeLine } from "../../../machine/text/encoding.js";
import { linesOf, type TextBlock } from "../../../machine/text/lines.js";
import { SHUTDOWN_BEGINS, TURNING_POINTS } from "../course/end-reader.js";
import { catalogue } from "../events/catalogue.js";
import { isFromManager } from "../manager-events.js";
import { isLoaderBanner, openingRank, PACKET } from "../landmarks.js";
import { isKernels, RESTART_USEC, SAME_MOMENT_SECONDS } from "./boot-splitter.js";
import { stepAfter } from "./entry-clock.js";
import { LineParser } from "./line-parser.js";
import type { ParsedLine } from "./parsed-line.js";
import { matchEnd, USUAL_PREFIX, usualSecond } from "./usual-syslog.js";
import { secondsBetween } from "./wall-clock.js";

/** Printable ASCII but for `:`, `[` and the y that may be syslog's. */
const IN_NAME = String.raw`[!-9;-Z\\-xz-~]`;
/** A line of any writer but the kernel, PID 1 and the syslog daemon. */
const PROGRAMS = String.raw`(?!kernel|vmunix|systemd:)${IN_NAME}+(?:y(?!slog)${IN_NAME}*)*(?:\[(?:[1-9]\d+|[2-9])\])?: `;
/** PID 1's words matter, so they must have nothing that the cleaner would take out, such as a colour. */
const MANAGERS = String.raw`systemd\[1\]: (?=[ -Z\\-~]*\r?\n)(?!message repeated|${TURNING_POINTS.map(({ source }) => source.slice(1)).join("|")})`;
const ROUTINE = new RegExp(`${USUAL_PREFIX}${PROGRAMS}`, "y");
/** That PID 1 writes at all is news, so one of its lines is kept before any is left out. */
const ROUTINE_WITH_MANAGER = new RegExp(`${USUAL_PREFIX}(?:${PROGRAMS}|${MANAGERS})`, "y");
/** Too late to be a boot's first line, and with no other line glued onto it. Its group is the kernel's time. */
const LATE_PACKET = new RegExp(
  String.raw`${USUAL_PREFIX}kernel: (?:\[ ?(\d{4,9}\.\d{6})\] )?${PACKET}[^\n[]*\n`,
  "y",
);
/** More than any reader looks back from a boot's end, or on from the syslog daemon's. */
const LEAST_LINES = 40;

/** How far a block has been read, and what the lines left out since the last kept one add up to. */
interface Run {
  at: number;
  count: number;
  second: number;
  usec: number;
  reached: number;
  afterPacket: boolean;
}

/**
 * Parses a log block by block. Lines are left out only of a calm block between two others, and only while
 * `inRoutine` holds, which is asked once all earlier lines have been taken.
 */
export async function* parseThinned(
  blocks: AsyncIterable<TextBlock>,
  inRoutine: () => boolean,
): AsyncGenerator<ParsedLine[]> {
  const parser = new LineParser();
  let waiting: { block: TextBlock; thinned: ParsedLine[] | null } | null = null;
  let afterCalm = false;
  for await (const block of blocks) {
    const thinned = inRoutine() ? thin(block, parser) : null;
    if (waiting) {
      yield (afterCalm && thinned && waiting.thinned) || parser.parseAll(linesOf(waiting.block));
      afterCalm = waiting.thinned !== null;
    }
    waiting = { block, thinned };
  }
  if (waiting) yield parser.parseAll(linesOf(waiting.block));
}

/** The lines that matter, or null if the block is not calm: if a boot could begin or end in it, or because of it. */
function thin({ text, number, count }: TextBlock, parser: LineParser): ParsedLine[] | null {
  if (count < LEAST_LINES) return null;
  const lines: ParsedLine[] = [];
  const packetsMatter = catalogue().own.length > 0;
  // The last line is always kept.
  const breaks = [...breaksIn(text), text.length].reverse();
  const run: Run = { at: 0, count: 0, second: 0, usec: 0, reached: -Infinity, afterPacket: false };
  let routine = ROUTINE;
  while (run.count < count) {
    const end = run.count < count - 1 ? text.indexOf("\n", run.at) : text.length;
    const parts = cleanLine(decodeLine(text.slice(run.at, end)));
    const line = parts.length === 1 ? parser.parseUsual(parts[0] ?? "", number + run.count) : null;
    if (!line?.wall || isEventful(line)) return null;
    const { usec, reached, second } = run;
    if (usec > 0 || reached > 0)
      line.skipped = { usec, reached, wall: { date: lines.at(-1)?.wall?.date ?? "", second } };
    lines.push(line);
    if (isFromManager(line) && line.channel === "journal") routine = ROUTINE_WITH_MANAGER;
    // The first packet of a row is kept, so that it is known that the kernel runs, and about how long.
    if (line.channel === "kernel") run.afterPacket = !packetsMatter && packetAt(text, run.at) !== null;

    run.at = end + 1;
    run.count++;
    run.second = line.wall.second;
    run.usec = 0;
    run.reached = -Infinity;
    while ((breaks.at(-1) ?? Infinity) < run.at) breaks.pop();
    passOver(run, text, breaks.at(-1) ?? 0, routine, line.wall.date);
  }
  return releasesEarlier(lines) ? lines : null;
}

/** Moves on past the lines of this date that end before `limit` and do not matter. It runs for nearly every line. */
function passOver(run: Run, text: string, limit: number, routine: RegExp, date: string): void {
  let { at, count, second, usec, reached } = run;
  for (let end; (end = text.indexOf("\n", at)) >= 0 && end < limit && hasAt(text, at, date); at = end + 1) {
    const packet = matchEnd(routine, text, at) > 0 ? undefined : run.afterPacket ? packetAt(text, at) : null;
    if (packet === null) break;
    const next = usualSecond(text, at);
    if (packet?.[1] === undefined) {
      const step = stepAfter(next - second);
      usec += step;
      reached += step;
    } else reached = Math.max(reached, Math.round(Number(packet[1]) * 1e6));
    second = next;
    count++;
  }
  run.at = at;
  run.count = count;
  run.second = second;
  run.usec = usec;
  run.reached = reached;
}

/** `startsWith` takes several times as long. */
function hasAt(text: string, at: number, part: string): boolean {
  for (let index = 0; index < part.length; index++)
    if (text.charCodeAt(at + index) !== part.charCodeAt(index)) return false;
  return true;
}

function packetAt(text: string, at: number): RegExpExecArray | null {
  LATE_PACKET.lastIndex = at;
  return LATE_PACKET.exec(text);
}

function isEventful({ channel, identifier, message, pid, time }: ParsedLine): boolean {
  if (pid === 1 && SHUTDOWN_BEGINS.test(message)) return true;
  if (channel !== "kernel") return identifier === null || identifier.includes("syslog");
  return (
    (time !== null && (time < RESTART_USEC || (time % 1000 === 0 && isLoaderBanner(message)))) ||
    openingRank(message) > 0 ||
    message.startsWith("Kernel panic - ")
  );
}

/** Whether, after these lines, none from before them can still turn out to be the next boot's. */
function releasesEarlier(lines: ParsedLine[]): boolean {
  const [first, last] = [lines[0]?.wall, lines.at(-1)?.wall];
  return (
    lines.some(isKernels) || Boolean(first && last && secondsBetween(first, last) > 2 * SAME_MOMENT_SECONDS)
  );
}
