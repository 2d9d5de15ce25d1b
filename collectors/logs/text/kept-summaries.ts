import { Packed } from "../../../machine/packed.js";
import type { LogSummary } from "../../../model/log.js";

/** Some thousands of boots. Any before them take another pass over the log. */
const MOST_BYTES = 32 * 1024 * 1024;

/** The summaries of a log's last boots. Packed, they are small, and hold on to no text that they were cut from. */
export class KeptSummaries {
  private readonly packed = new Map<number, Packed<LogSummary>>();
  private bytes = 0;

  get(boot: number): LogSummary | undefined {
    return this.packed.get(boot)?.unpack();
  }

  add(boot: number, summary: LogSummary): void {
    const packed = new Packed(summary);
    this.packed.set(boot, packed);
    this.bytes += packed.size;
    for (const oldest of this.packed.keys()) {
      if (this.bytes <= MOST_BYTES) break;
      this.delete(oldest);
    }
  }

  delete(boot: number): void {
    this.bytes -= this.packed.get(boot)?.size ?? 0;
    this.packed.delete(boot);
  }
}
