import fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { constants, inflateRawSync } from "node:zlib";
import { causeOf, InputError } from "../model/errors.js";
import { formatBytes } from "../model/units-of-measure.js";
import { ByteReader } from "./archive/byte-reader.js";
import { decompress } from "./archive/decompress.js";
import { readUpTo } from "./folder-tree.js";
import { reportProgress } from "./progress.js";
import type { Scratch } from "./scratch.js";
import { describeBinary } from "./text/binary.js";
import { wideEncodingOf } from "./text/encoding.js";
import { decodeText, linesOf, type TextBlock, type TextLine } from "./text/lines.js";
import { findTail, type Place } from "./text/tail.js";

const START_BYTES = 256 * 1024;
const MAGIC_BYTES = 64;
const LENT_BYTES = 256 * 1024;
const MAX_UNPACKED_BYTES = 16 * 1024 ** 3;
const MAX_PSTORE_BYTES = 16 * 1024 ** 2;

/** A log in a file, compressed or not, which can be read any number of times. */
export class LogFile {
  private constructor(
    private readonly file: string,
    readonly label: string,
    /** Its first bytes, unpacked. */
    readonly start: Buffer,
    private readonly packed: boolean,
  ) {}

  static async open(file: string, label: string): Promise<LogFile> {
    const reader = new ByteReader(checked(decompress(file, label), label));
    try {
      const start = await reader.read(START_BYTES);
      return new LogFile(
        file,
        label,
        start,
        !start.subarray(0, MAGIC_BYTES).equals(readUpTo(file, MAGIC_BYTES)),
      );
    } finally {
      await reader.close();
    }
  }

  bytes(): AsyncIterable<Buffer> {
    return checked(decompress(this.file, this.label), this.label);
  }

  /** `from` must come from `tail`. */
  blocks(from: Place = { offset: 0, line: 1 }): AsyncIterable<TextBlock> {
    return decodeText(
      this.packed ? this.bytes() : checked(lent(this.file, this.label, from.offset), this.label),
      this.start,
      this.label,
      from.line,
    );
  }

  /** Where the last `count` lines that hold `text` begin, if starting there saves most of the reading. */
  tail(text: string, count: number): Place | null {
    const isPlain = !this.packed && wideEncodingOf(this.start) === null && this.start.includes("\n");
    return isPlain ? findTail(this.file, fs.statSync(this.file).size, text, count) : null;
  }

  async *lines(): AsyncGenerator<TextLine[]> {
    for await (const block of this.blocks()) yield linesOf(block);
  }

  /** Itself if it is text, or the text of a pstore record that the kernel left compressed. Else it throws. */
  async asText(scratch: Scratch): Promise<LogFile> {
    const what = describeBinary(this.start);
    if (what === null) return this;
    const record = inflatePstore(this.start);
    if (record === null) throw new InputError(`${this.label}: it is ${what}`);
    const file = scratch.newPath();
    fs.writeFileSync(file, record);
    return LogFile.open(file, this.label);
  }
}

/** Each piece is good only until the next is asked for, which saves fresh memory for every one. */
async function* lent(file: string, label: string, from: number): AsyncGenerator<Buffer> {
  const descriptor = fs.openSync(file, "r");
  try {
    const { size } = fs.fstatSync(descriptor);
    const piece = Buffer.allocUnsafe(LENT_BYTES);
    for (let at = from, count; (count = fs.readSync(descriptor, piece, 0, LENT_BYTES, at)) > 0;) {
      reportProgress(`Reading ${label}`, (at += count), size);
      yield piece.subarray(0, count);
      // Lets a signal through.
      await setImmediate();
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

async function* checked(chunks: AsyncIterable<Uint8Array>, label: string): AsyncGenerator<Buffer> {
  let total = 0;
  try {
    for await (const chunk of chunks) {
      if ((total += chunk.length) > MAX_UNPACKED_BYTES)
        throw new InputError(`${label}: it unpacks to over ${formatBytes(MAX_UNPACKED_BYTES)}`);
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    }
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${label}: cannot be read to its end: ${causeOf(error)}`);
  }
}

/** Such a record (`dmesg-*.enc.z`) is bare deflate, with no header to know it by. */
function inflatePstore(bytes: Buffer): Buffer | null {
  try {
    const text = inflateRawSync(bytes, {
      maxOutputLength: MAX_PSTORE_BYTES,
      finishFlush: constants.Z_SYNC_FLUSH,
    });
    return /^\w+#\d+ Part\d+\n/.test(text.toString("latin1", 0, 64)) ? text : null;
  } catch {
    return null;
  }
}
