import type { TextLine } from "../../../machine/text/lines.js";
import { PRIORITY_NAMES } from "../../../model/text-lines.js";
import { toNumber, unescapeHex } from "../../text.js";
import { bareLine, type ParsedLine } from "./parsed-line.js";
import { UsualSyslog } from "./usual-syslog.js";
import { readWallClock, type WallClock } from "./wall-clock.js";

const KMSG = /^(\d{1,4}),\d+,(\d{1,15})(?:,[^;]{0,80})?;/;
const PRIORITY = /^<(\d{1,3})>/;
/** `dmesg -x` */
const DECODED = /^([a-z\d]{3,8}) {0,3}:(emerg|alert|crit|err|warn|notice|info|debug) {0,3}: /;
const STAMP = /^\[ {0,8}(\d{1,10})[.,](\d{3,9})(?: {0,8}<[ \d.]{1,16}>)?\](?: ?\[ {0,8}[TC]\d{1,8}\])? ?/;
/** What grep puts before a line when it searches several logs, and the numbers of `grep -n` and `cat -n`. */
const GREP_NAME =
  /^(?:[\w./-]{0,100}(?:log|messages|dmesg)[\w.-]{0,20}:(?:\d{1,9}:)?|\d{1,9}[:\t])(?=[A-Z][a-z]{2} [ \d]\d |\d{4}-|\[ {0,8}\d)/;
/** The processor and task that the kernels of phones and TV boxes add. */
const VENDOR_TASK =
  /^ ?(?:[-.]?\(\d{1,2}\)\[\d{1,7}:[^\]]{1,32}\]|I?\[\d{1,2}:[^\]:]{1,16}: {0,5}\d{1,7}\] )/;
const CALLER = /^\[ {0,8}[TC]\d{1,8}\] ?/;
/** `dmesg -e` and `-d`, and grabserial: times that do not count from the kernel's start. */
const RELATIVE =
  /^\[(?: {0,8}\+\d+\.\d{6}|< {0,12}\d+\.\d{6}>|[^\s\d]{3,5} ?\d\d? \d\d:\d\d|\d+\.\d{6} \d+\.\d{6})\] /;
/** Far quicker to look for than the two below, which hold it. */
const ANY_TIME = /\.\d{6}\]/;
const GLUED = /(?:<\d>)?\[ {0,8}\d{1,10}\.\d{6}\]/;
/** After a space, a time within the kernel's own line is a quotation. */
const GLUED_TO_WORD = /(?<=[\w.])\[ {0,8}\d{1,10}\.\d{6}\] /;
const RFC_5424 = /^1 \S+ (\S+) (\S+) (\S+) \S+ (?:-|(?:\[(?:[^\]\\]|\\.){0,2000}\]){1,16})(?: |$)/;
/** A host, a level or both may stand before the writer. */
const SYSLOG_HEAD =
  /^ +(?:([^\s:]{1,255}) )?(?:(?:<?[a-z\d]{3,8}\.)?([a-z]{3,7})>? )?([^\s[:]{1,128})(?:\[(\d{1,9})\])?:(?: |$)/;
const WRITER = /^(?:(\S{0,254}[^\s:]) )?([^\s[:]{1,128})(?:\[(\d{1,9})\])?:(?: |$)/;
const UNIX_TIME = /^(\d{10})\.(\d{6})(?= \S+ \S+: )/;
const REPEATED = /^message repeated (\d{1,9}) times: \[ ?/;
const LEVELS: Partial<Record<string, number>> = {
  ...Object.fromEntries(PRIORITY_NAMES.map((name, level) => [name, level])),
  warn: 4,
  error: 3,
};

/** Takes the prefixes off the lines of dmesg, kmsg, syslog, journalctl and consoles, in any mixture. */
export class LineParser {
  /** `[1.5] a b: text` is the kernel's own line unless `a` is known to be a host. */
  private host: string | null = null;
  private readonly usual = new UsualSyslog((word) => levelOf(word) === undefined);

  parseAll(batch: TextLine[]): ParsedLine[] {
    const lines: ParsedLine[] = [];
    for (const line of batch) this.parse(line, lines);
    return lines;
  }

  /** Adds what the line holds: nothing, a line, or two where the kernel wrote into another's. */
  parse({ text, number }: TextLine, into: ParsedLine[]): void {
    if (text === "") return;
    if (text.startsWith(" ") && /^ (?:SUBSYSTEM|DEVICE)=/.test(text)) {
      const record = into.at(-1);
      if (record && text.startsWith(" DEVICE=")) record.device = unescapeHex(text.slice(" DEVICE=".length));
      return;
    }
    const line = bareLine(text, number);
    if (!this.readUsual(line, text)) this.peel(line, text.trimStart().replace(GREP_NAME, ""));
    into.push(line);
    const glued = gluedOnto(line);
    if (!glued) return;
    const kernel = bareLine("", number);
    this.peel(kernel, line.message.slice(glued.index));
    kernel.wall = line.wall;
    line.message = line.message.slice(0, glued.index).trimEnd();
    into.push(kernel);
  }

  /** Null unless it is one line with syslog's usual prefix. It leaves the parser as it was. */
  parseUsual(text: string, number: number): ParsedLine | null {
    const line = bareLine(text, number);
    return this.readUsual(line, text) && !gluedOnto(line) ? line : null;
  }

  private readUsual(line: ParsedLine, text: string): boolean {
    if (!this.usual.read(line, text)) return false;
    this.readWritten(line, line.identifier, line.pid, line.message);
    return true;
  }

  private peel(line: ParsedLine, text: string): void {
    const record = KMSG.exec(text);
    if (record) {
      line.time = Number(record[2]);
      setPriority(line, Number(record[1]));
      this.readKernelText(line, unescapeHex(text.slice(record[0].length)).trimEnd());
      return;
    }
    const rest = peelPriority(line, text);
    if (this.readRfc5424(line, rest) || this.readStamped(line, rest)) return;
    if (rest.startsWith("[")) {
      if (this.readBracketed(line, rest)) return;
    } else if (this.readDated(line, rest)) return;
    if (rest !== text) this.readKernelText(line, rest);
    else if (text.startsWith("kernel: "))
      this.readWritten(line, "kernel", null, text.slice("kernel: ".length));
  }

  private readStamped(line: ParsedLine, text: string): boolean {
    const rest = peelStamp(line, text);
    if (rest === null) return false;
    const [head, host, name = "", pid] = WRITER.exec(rest) ?? [];
    const certain = name === "kernel" || (name === "systemd" && pid !== undefined && host !== undefined);
    if (head === undefined || !(certain || (host !== undefined && host === this.host))) {
      this.readKernelText(line, rest);
      return true;
    }
    this.host = host ?? this.host;
    this.readWritten(line, name, toNumber(pid), rest.slice(head.length));
    return true;
  }

  /** `dmesg -T`, and the times that terminal programs put before each line. */
  private readBracketed(line: ParsedLine, text: string): boolean {
    const clock = readWallClock(text.slice(1, 64), true);
    const end = clock
      ? text.indexOf("]", clock.length) + 1
      : (RELATIVE.exec(text) ?? CALLER.exec(text))?.[0].length;
    if (!end || end > 80) return false;
    line.wall = clock?.wall ?? { date: "", second: 0 };
    this.readAfterClock(line, text.slice(end).replace(/^ /, "").replace(CALLER, ""));
    return true;
  }

  private readDated(line: ParsedLine, text: string): boolean {
    const clock = readWallClock(text.slice(0, 64)) ?? readUnixTime(text);
    if (!clock) return false;
    line.wall = clock.wall;
    line.realtime = clock.realtime;
    const rest = text.slice(clock.length);
    if (clock.fromDmesg) {
      this.readKernelText(line, rest.slice(1).replace(CALLER, ""));
      return true;
    }
    // metalog
    if (rest.startsWith(" [kernel] ")) {
      this.readWritten(line, "kernel", null, rest.slice(" [kernel] ".length));
      return true;
    }
    const [head, host, level, name, pid] = SYSLOG_HEAD.exec(rest) ?? [];
    if (head === undefined || name === undefined || /^[[<]/.test(host ?? "")) {
      this.readAfterClock(line, rest.trimStart());
      if (!clock.wall.date.includes("-")) line.channel ??= "journal";
      return true;
    }
    line.host = host !== undefined && levelOf(host) === undefined ? host : null;
    line.priority = levelOf(level ?? host ?? "") ?? line.priority;
    this.readWritten(line, name, toNumber(pid), rest.slice(head.length));
    return true;
  }

  private readAfterClock(line: ParsedLine, text: string): void {
    const rest = peelPriority(line, text);
    if (!this.readStamped(line, rest)) line.message = rest;
  }

  private readRfc5424(line: ParsedLine, text: string): boolean {
    const [head, host = "", name = "", pid = ""] = text.startsWith("1 ") ? (RFC_5424.exec(text) ?? []) : [];
    if (head === undefined) return false;
    const clock = readWallClock(text.slice(2, 64));
    line.wall = clock?.wall ?? null;
    line.realtime = clock?.realtime ?? null;
    line.host = host;
    this.readWritten(
      line,
      name,
      /^\d+$/.test(pid) ? Number(pid) : null,
      text.slice(head.length).replace(/^ /, ""),
    );
    return true;
  }

  /** The text after a writer's name. */
  private readWritten(line: ParsedLine, name: string, pid: number | null, text: string): void {
    const repeated = text.startsWith("me") ? REPEATED.exec(text) : null;
    if (repeated) line.repeats = Number(repeated[1]);
    const message = repeated ? text.slice(repeated[0].length).replace(/\]$/, "") : text;
    if (name === "kernel" || name === "vmunix") {
      line.channel = "kernel";
      line.pid = null;
      const rest = peelPriority(line, message.startsWith(" [") ? message.slice(1) : message);
      this.readKernelText(line, peelStamp(line, rest) ?? rest);
    } else setWriter(line, "journal", name, pid, message);
  }

  /** A line of the kernel's buffer, which programs write to as well. */
  private readKernelText(line: ParsedLine, text: string): void {
    if (readProgramsLine(line, text)) return;
    line.channel ??= "kernel";
    line.identifier = line.channel === "kernel" ? "kernel" : null;
    line.message = text;
  }
}

/** Where the kernel's line begins, if it wrote into this one. */
function gluedOnto({ channel, message }: ParsedLine): RegExpExecArray | null {
  if (channel === "journal" || message.indexOf("[", channel === null ? 0 : 1) < 0 || !ANY_TIME.test(message))
    return null;
  return (channel === null ? GLUED : GLUED_TO_WORD).exec(message);
}

/** `name[pid]: text` in the kernel's buffer is a program's, unless it tells of its crash, or is as `IOAPIC[1]: `. */
export function readProgramsLine(line: ParsedLine, text: string): boolean {
  const head = /^(?![A-Z]{3})([\w./@()-]{1,64})\[([1-9]\d{0,8})\]: (?!segfault|unhandled)/.exec(text);
  if (head) setWriter(line, "kmsg", head[1] ?? "", Number(head[2]), text.slice(head[0].length));
  return head !== null;
}

function setWriter(
  line: ParsedLine,
  channel: "kmsg" | "journal",
  name: string,
  pid: number | null,
  text: string,
): void {
  line.channel = channel;
  line.identifier = name;
  // The rsyslog of RHEL 7 leaves the number out.
  line.pid = pid ?? (name === "systemd" ? 1 : null);
  line.message = text;
}

/** Of a word such as `err` or `kern.err`. */
function levelOf(word: string): number | undefined {
  return LEVELS[word.replace(/^\w+\./, "")];
}

function setPriority(line: ParsedLine, code: number): void {
  line.priority = code & 7;
  if (code >> 3 !== 0) line.channel = "kmsg";
}

function peelPriority(line: ParsedLine, text: string): string {
  if (text.startsWith("[")) return text;
  const raw = PRIORITY.exec(text);
  if (raw) {
    setPriority(line, Number(raw[1]));
    return text.slice(raw[0].length);
  }
  const [head, facility, level = ""] = DECODED.exec(text) ?? [];
  if (head === undefined) return text;
  line.priority = LEVELS[level] ?? line.priority;
  line.channel = facility === "kern" ? "kernel" : "kmsg";
  return text.slice(head.length);
}

function peelStamp(line: ParsedLine, text: string): string | null {
  const stamp = STAMP.exec(text);
  if (!stamp) return null;
  const fraction = stamp[2] ?? "";
  line.time =
    Number(stamp[1]) * 1e6 + Number(fraction.length === 6 ? fraction : fraction.padEnd(6, "0").slice(0, 6));
  const rest = text.slice(stamp[0].length);
  return VENDOR_TASK.test(rest) ? rest.replace(VENDOR_TASK, "") : rest;
}

/** journalctl's `short-unix` */
function readUnixTime(text: string): WallClock | null {
  const [head, seconds, microseconds] = UNIX_TIME.exec(text) ?? [];
  if (head === undefined) return null;
  const second = Number(seconds);
  return {
    wall: { date: "-", second },
    realtime: second * 1e6 + Number(microseconds),
    length: head.length,
    fromDmesg: false,
  };
}
