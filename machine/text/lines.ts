import { isAscii } from "node:buffer";
import { InputError } from "../../model/errors.js";
import { formatBytes } from "../../model/units-of-measure.js";
import { cleanLine, isPlain, unquote } from "./clean.js";
import { asUtf8, decodeLine, wideEncodingOf } from "./encoding.js";

const LF = 0x0a;
const CR = 0x0d;
export const MAX_LINE_BYTES = 4 * 1024 * 1024;
/** Small batches die young, which keeps the heap small however long the log is. */
const BATCH_BYTES = 32 * 1024;

export interface TextLine {
  text: string;
  /** From 1, split at LF. The parts of a line share its number. */
  number: number;
}

/** Whole lines, not yet taken apart. */
export interface TextBlock {
  /** A character for each byte, which is quickest to make and to search. Its lines end at LF, but for the last. */
  text: string;
  ascii: boolean;
  /** That of its first line. */
  number: number;
  count: number;
}

export function linesOf({ text: block, ascii, number: first }: TextBlock): TextLine[] {
  const plain = isPlain(block);
  const lines: TextLine[] = [];
  let number = first;
  for (const raw of block.split("\n")) {
    const decoded = ascii ? raw : decodeLine(raw);
    if (plain && decoded === raw) lines.push({ text: unquote(raw), number });
    else for (const text of cleanLine(decoded)) lines.push({ text, number });
    number++;
  }
  return lines;
}

/** The one step from bytes to lines: whatever parses a log sees the same text however it was saved. */
export async function* decodeText(
  bytes: AsyncIterable<Uint8Array>,
  start: Buffer,
  label: string,
  firstLine: number,
): AsyncGenerator<TextBlock> {
  const wide = wideEncodingOf(start);
  const ending = start.includes(CR) && !start.includes(LF) ? CR : LF;
  let number = firstLine;
  const blockOf = (parts: Buffer[]): TextBlock => {
    const whole = joined(parts);
    const text = ending === LF ? whole.toString("latin1") : whole.toString("latin1").replaceAll("\r", "\n");
    let count = 1;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
    number += count;
    return { text, ascii: isAscii(whole), number: number - count, count };
  };

  let unfinished: Buffer[] = [];
  let held = 0;
  for await (const chunk of wide ? asUtf8(bytes, wide) : bytes) {
    for (let at = 0; at < chunk.length; at += BATCH_BYTES) {
      const piece = Buffer.from(
        chunk.buffer,
        chunk.byteOffset + at,
        Math.min(BATCH_BYTES, chunk.length - at),
      );
      const end = piece.lastIndexOf(ending);
      if (end >= 0) {
        yield blockOf([...unfinished, piece.subarray(0, end)]);
        [unfinished, held] = [[], 0];
      }
      const rest = isHole(piece)
        ? piece.subarray(0, held > 0 && unfinished.at(-1)?.length !== 1 ? 1 : 0)
        : piece.subarray(end + 1);
      if (rest.length > 0) unfinished.push(Buffer.from(rest));
      held += rest.length;
      if (held > MAX_LINE_BYTES)
        throw new InputError(
          `${label}: line ${number} is longer than ${formatBytes(MAX_LINE_BYTES)}, which no log's is`,
        );
    }
  }
  if (held > 0) yield blockOf(unfinished);
}

const JOINED = Buffer.allocUnsafe(2 * BATCH_BYTES);

/** Good until the next call. Fresh memory for every block would cost more than decoding it does. */
function joined(parts: Buffer[]): Buffer {
  if (parts.reduce((sum, { length }) => sum + length, 0) > JOINED.length) return Buffer.concat(parts);
  return JOINED.subarray(
    0,
    parts.reduce((at, part) => at + part.copy(JOINED, at), 0),
  );
}

const ZEROS = Buffer.alloc(BATCH_BYTES);

/** A power cut, or truncating a log that is open, leaves any number of NULs. One stands for them all. */
function isHole(piece: Buffer): boolean {
  return piece[0] === 0 && piece.equals(ZEROS.subarray(0, piece.length));
}
