import fs from "node:fs";

const STREAMED_BYTES = 96 * 1024;
const CHUNK_BYTES = 1024 * 1024;
/** TypeScript has this only among the types of a browser. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
};
let aligned: Buffer | undefined;

/** A large file, a disk, or a part of one, of which only what is asked for is read. */
export class Bytes {
  constructor(
    readonly size: number,
    private readonly fetch: (at: number, count: number) => Buffer,
  ) {}

  static of(buffer: Buffer): Bytes {
    return new Bytes(buffer.length, (at, count) => buffer.subarray(at, at + count));
  }

  /** Fewer than `count` at the end. */
  read(at: number, count: number): Buffer {
    const available = Math.min(count, this.size - at);
    return at >= 0 && available > 0 ? this.fetch(at, available) : Buffer.alloc(0);
  }

  /** Always `count`: zeros stand for what lies past the end, so that a header's fields can be read. */
  padded(at: number, count: number): Buffer {
    return Buffer.concat([this.read(at, count)], count);
  }

  part(start: number, count = Infinity): Bytes {
    const size = Math.max(0, Math.min(count, this.size - start));
    return new Bytes(size, (at, wanted) => this.read(start + at, wanted));
  }

  *chunks(each = CHUNK_BYTES): Generator<Buffer> {
    for (let at = 0; at < this.size; at += each) yield this.read(at, each);
  }

  /** The first place of `needle` from `start` on, or -1. */
  indexOf(needle: Buffer, start = 0): number {
    for (let at = start; at < this.size; at += CHUNK_BYTES) {
      const found = this.read(at, CHUNK_BYTES + needle.length - 1).indexOf(needle);
      if (found >= 0) return at + found;
    }
    return -1;
  }
}

export function readRange(file: string, at: number, count: number): Buffer {
  const descriptor = fs.openSync(file, "r");
  try {
    const buffer = Buffer.allocUnsafe(count);
    let filled = 0;
    for (let got = 1; got > 0 && filled < count; filled += got)
      got = fs.readSync(descriptor, buffer, filled, count - filled, at + filled);
    return buffer.subarray(0, filled);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Reads on this thread, since Node's pool would have to share a core with V8's compiler. */
export async function* streamFile(file: string, start = 0): AsyncGenerator<Buffer> {
  for (let at = start, chunk; (chunk = readRange(file, at, STREAMED_BYTES)).length > 0; at += chunk.length) {
    yield chunk;
    // Signals and keys get their turn.
    await new Promise(setImmediate);
  }
}

/**
 * A mounted btrfs writes past its device's page cache, which then holds stale blocks. `at` and `count` must be
 * multiples of the block size, and so must the buffer's address, as that of WebAssembly's memory is.
 */
export function readUncached(file: string, at: number, count: number): Buffer {
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_DIRECT);
  try {
    aligned ??= Buffer.from(new WebAssembly.Memory({ initial: 1, maximum: 1 }).buffer);
    return Buffer.from(aligned.subarray(0, fs.readSync(descriptor, aligned, 0, count, at)));
  } finally {
    fs.closeSync(descriptor);
  }
}

export function isBlank(bytes: Buffer): boolean {
  return bytes.length === 0 || (bytes[0] === 0 && bytes.subarray(1).equals(bytes.subarray(0, -1)));
}

/** Text up to its first NUL. */
export function textAt(bytes: Buffer, at = 0, count = Infinity): string {
  const field = bytes.subarray(at, at + count);
  const end = field.indexOf(0);
  return field.toString("utf8", 0, end < 0 ? field.length : end);
}
