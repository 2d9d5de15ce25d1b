import { constants, deflateRawSync, inflateRawSync } from "node:zlib";
import type { LogSummary } from "../../../model/log.js";

/** Some thousands of boots. Any before them take another pass over the log. */
const MOST_BYTES = 32 * 1024 * 1024;

/** The summaries of a log's last boots. Packed, they are small, and hold on to no text that they were cut from. */
export class KeptSummaries {
  private readonly packed = new Map<number, Buffer>();
  private bytes = 0;

  get(boot: number): LogSummary | undefined {
    const packed = this.packed.get(boot);
    return packed && (JSON.parse(inflateRawSync(packed).toString()) as LogSummary);
  }

  add(boot: number, summary: LogSummary): void {
    // A copy, since zlib's result is a part of a larger buffer.
    const packed = Buffer.from(deflateRawSync(JSON.stringify(summary), { level: constants.Z_BEST_SPEED }));
    this.packed.set(boot, packed);
    this.bytes += packed.length;
    for (const oldest of this.packed.keys()) {
      if (this.bytes <= MOST_BYTES) break;
      this.delete(oldest);
    }
  }

  delete(boot: number): void {
    this.bytes -= this.packed.get(boot)?.length ?? 0;
    this.packed.delete(boot);
  }
}
