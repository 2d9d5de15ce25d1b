import { HANDOVER, isLoaderBanner, openingRank, PAST_OPENING } from "../landmarks.js";
import { readStatusLine } from "./console-lines.js";
import { EntryClock } from "./entry-clock.js";
import { readProgramsLine } from "./line-parser.js";
import type { BootPiece, ParsedLine } from "./parsed-line.js";
import { secondsBetween } from "./wall-clock.js";

export const SEPARATOR = /^-- (?:Reboot|Boot ([\da-f]{32})) --$/;
/** journalctl's own headings, and the explanations that `-x` adds. */
const NOT_AN_ENTRY = /^(?:--(?: |$)|░░)/;
const LAST_REPEATED = /^(?:\S+ )?last message repeated (\d{1,9}) times?$/;
/** The syslog daemon writes these under the kernel's name. */
const LOGGERS_OWN =
  /^(?:imklog|klogd|Kernel log|Inspecting \/boot|Loaded \d+ symbols|Symbols match|No module symbols|Cannot find map)/;
const LAST_WORDS =
  /exiting on signal|^Journal stopped|^Shutting down|^Kernel log(?:ging \(proc\) stopped| daemon terminating)/;

const MAX_HELD_LINES = 20_000;
/** A syslog daemon that has just started writes programs' lines this long before it gets to the kernel's. */
export const SAME_MOMENT_SECONDS = 2;
/** A kernel's line that is stamped later than this is never the first of a boot. */
export const RESTART_USEC = 120e6;
/** No kernel says this much before its banner. */
const LINES_BEFORE_BANNER = 60;

export function isKernels({ channel, message }: ParsedLine): boolean {
  return channel === "kernel" && !LOGGERS_OWN.test(message);
}

/** How far the boot that is being read has come. */
class Progress {
  /** Of the last opening line, or `PAST_OPENING`. */
  rank = 0;
  kernelLines = 0;
  last: ParsedLine | null = null;
  lastTimed: ParsedLine | null = null;

  get begun(): boolean {
    return this.kernelLines > 0 || this.rank > 0;
  }

  note(line: ParsedLine, rank: number): void {
    this.kernelLines++;
    this.last = line;
    if (line.time !== null) this.lastTimed = line;
    const underWay = this.rank === 0 && (this.kernelLines > LINES_BEFORE_BANNER || (line.time ?? 0) > 30e6);
    this.rank = Math.max(this.rank, rank || (underWay ? PAST_OPENING : 0));
  }

  /** Whether the kernel's clock started again. Lines from different processors and hosts are a little out of order. */
  restartsAt({ time, host }: ParsedLine): boolean {
    const last = this.lastTimed;
    if (time === null || last?.time == null) return false;
    const back = last.time - time;
    if (time === 0) return back > 10e6;
    return host === last.host && (time < 2e6 ? back > 30e6 : time < RESTART_USEC && back > 300e6);
  }
}

/** Cuts the lines of a text log into boots. Lines that may belong to the next boot wait until that is clear. */
export class BootSplitter {
  private pieces: BootPiece[] = [];
  private boot = 0;
  private id: string | null = null;
  private empty = true;
  private progress = new Progress();
  private clock: EntryClock;
  private held: ParsedLine[] = [];
  private inLoader = false;
  private handedOver = false;
  private previous: ParsedLine | null = null;

  /** `bare` says which lines without a prefix are the kernel's: all, those with a wall clock, or none. */
  constructor(
    private readonly source: string,
    private bare: "all" | "dated" | "none",
  ) {
    this.clock = new EntryClock(source);
  }

  /** Whether a boot is well under way, so that only a landmark can end it. */
  get underWay(): boolean {
    return !this.inLoader && this.progress.rank === PAST_OPENING;
  }

  push(lines: ParsedLine[]): BootPiece[] {
    for (const line of lines) this.read(line);
    return this.pieces.splice(0);
  }

  end(): BootPiece[] {
    this.release();
    return this.pieces.splice(0);
  }

  private read(given: ParsedLine): void {
    if (given.channel === null && NOT_AN_ENTRY.test(given.message)) {
      const separator = SEPARATOR.exec(given.message);
      if (!separator) return;
      this.release();
      this.startBoot();
      this.id = separator[1] ?? null;
      return;
    }
    const repeats = given.identifier === null && LAST_REPEATED.exec(given.message)?.[1];
    const line =
      repeats && this.previous ? { ...this.previous, number: given.number, repeats: Number(repeats) } : given;
    if (line.channel === "kernel" && this.isLoaders(line)) [line.channel, line.time] = [null, null];
    if (line.channel === null) this.attribute(line);
    this.previous = line;
    if (isKernels(line)) this.readKernels(line);
    else this.readOthers(line);
  }

  /** Some builds of U-Boot put a time before each line as the kernel does, but in whole milliseconds. */
  private isLoaders({ message, time }: ParsedLine): boolean {
    if (!time || time % 1000 !== 0) return false;
    return this.inLoader ? !this.handedOver && openingRank(message) === 0 : isLoaderBanner(message);
  }

  private attribute(line: ParsedLine): void {
    if (readStatusLine(line)) return;
    const text = line.message.trimStart();
    if (isLoaderBanner(text)) {
      if (!this.inLoader) this.release();
      this.inLoader = true;
      this.bare = "none";
    } else if (openingRank(text) > 0 && (this.inLoader || this.progress.lastTimed === null))
      this.bare = line.wall ? "dated" : "all";
    const continues =
      text !== line.message && this.previous?.channel === "kernel" && this.previous.time === null;
    const kernels = this.bare === "all" || (this.bare === "dated" && (line.wall !== null || continues));
    if (kernels && readProgramsLine(line, text)) return;
    line.channel = kernels ? "kernel" : "console";
    line.identifier = kernels ? "kernel" : null;
    if (!kernels || !line.wall) line.message = text;
  }

  private readKernels(line: ParsedLine): void {
    const { progress } = this;
    const rank = openingRank(line.message);
    const opensAgain = rank > 0 && (rank === 1 ? progress.rank > 1 : rank <= progress.rank);
    const afterLoader =
      this.inLoader && (this.handedOver || rank > 0 || (line.time ?? 0) < (progress.lastTimed?.time ?? 0));
    if (
      (opensAgain && !this.isReplay(line)) ||
      (progress.begun && afterLoader) ||
      progress.restartsAt(line)
    ) {
      if (!this.inLoader) this.releaseBefore(line);
      this.startBoot();
    } else if (rank > 0 && !progress.begun && line.wall && !this.inLoader) {
      // Programs' lines from well before a kernel's first are the end of the boot before it.
      this.releaseBefore(line);
      if (this.progress.rank === PAST_OPENING) this.startBoot();
    }
    // A syslog daemon mixes programs' lines in among the kernel's first, which says nothing of how far those are.
    const reached = this.progress.rank;
    this.release();
    if (reached < PAST_OPENING && line.wall) this.progress.rank = reached;
    this.progress.note(line, rank);
    this.emit(line);
  }

  /** A console that is registered late prints the kernel's buffer again. */
  private isReplay(line: ParsedLine): boolean {
    if (this.inLoader || !/console \[\w+\] (?:en|dis)abled/.test(this.progress.last?.message ?? ""))
      return false;
    this.progress = new Progress();
    return line.wall === null;
  }

  private readOthers(line: ParsedLine): void {
    if (this.inLoader) {
      this.handedOver ||= HANDOVER.test(line.message);
      if (line.identifier === "systemd") {
        // A quiet kernel prints nothing, and systemd is the first sign of it.
        if (this.progress.begun) this.startBoot();
        this.release();
      }
    }
    this.held.push(line);
    if (this.inLoader) {
      if (this.held.length > MAX_HELD_LINES) this.emitHeld(this.held.length);
    } else if (!line.wall || LAST_WORDS.test(line.message) || this.held.length > MAX_HELD_LINES)
      this.release();
    else this.releaseBefore(line);
  }

  private releaseBefore({ wall }: ParsedLine): void {
    let count = 0;
    for (const line of this.held) {
      if (wall && line.wall && Math.abs(secondsBetween(line.wall, wall)) <= SAME_MOMENT_SECONDS) break;
      count++;
    }
    this.emitHeld(count);
  }

  private release(): void {
    this.inLoader = false;
    this.handedOver = false;
    this.emitHeld(this.held.length);
  }

  private emitHeld(count: number): void {
    for (let left = count, line; left > 0 && (line = this.held.shift()); left--) {
      this.emit(line);
      if (line.channel === "journal" || line.identifier === "systemd") this.progress.rank = PAST_OPENING;
    }
  }

  private startBoot(): void {
    if (!this.empty) [this.boot, this.id] = [this.boot + 1, null];
    this.empty = true;
    this.progress = new Progress();
    this.clock = new EntryClock(this.source);
  }

  private emit(line: ParsedLine): void {
    let piece = this.pieces.at(-1);
    if (piece?.boot !== this.boot)
      this.pieces.push((piece = { boot: this.boot, entries: [], id: this.id, machine: null }));
    piece.entries.push(this.clock.entryOf(line));
    this.empty = false;
  }
}
