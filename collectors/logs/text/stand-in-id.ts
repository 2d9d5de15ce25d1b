import { createHash, type Hash } from "node:crypto";
import type { LogEntry } from "../../../model/log.js";
import { statedTime } from "../../../model/text-lines.js";
import { openingRank } from "../landmarks.js";

/** Enough to tell two boots of one machine apart, and few enough that a log which grew keeps its ids. */
const LINES_IN_ID = 1000;

/** Makes an id from what the kernel and programs said, so that it is the same however the log was saved. */
export class StandInId {
  private hash: Hash = createHash("sha256");
  private lines = 0;
  private weight = 0;

  get complete(): boolean {
    return this.lines >= LINES_IN_ID && this.weight > 0;
  }

  add(entry: LogEntry): void {
    if (this.complete) return;
    // Prose above a log is no part of it.
    const weight = entry.channel === "console" ? 0 : openingRank(entry.message) > 0 ? 2 : 1;
    if (weight > this.weight) [this.hash, this.lines, this.weight] = [createHash("sha256"), 0, weight];
    if (weight === 0 && this.weight > 0) return;
    this.hash.update(`${statedTime(entry) ?? ""} ${entry.message.replace(/[^!-~]+/g, "")}\n`);
    this.lines++;
  }

  digest(): string {
    return this.hash.digest("hex").slice(0, 32);
  }
}
