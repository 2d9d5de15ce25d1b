import { readRange } from "../bytes.js";

const PIECE_BYTES = 256 * 1024;
/** A string of this size dies young. */
const COUNTED_BYTES = 96 * 1024;
const LF = 0x0a;

/** The start of a line. */
export interface Place {
  offset: number;
  /** From 1. */
  line: number;
}

/** Where the last `count` lines that hold `text` begin. Null unless that is within the file's second half. */
export function findTail(file: string, size: number, text: string, count: number): Place | null {
  let left = count;
  // It gives up as soon as they come far too seldom for that.
  for (let end = size; size - end < ((size / 2) * (count - left + 2)) / (count + 1);) {
    const start = Math.max(0, end - PIECE_BYTES);
    const piece = readRange(file, start, end - start);
    // The cut line at its start goes with the next piece.
    const first = piece.indexOf(LF) + 1;
    if (first === 0 || first === piece.length) return null;
    for (let at = piece.length; (at = piece.lastIndexOf(text, at - 1)) >= first;) {
      at = piece.lastIndexOf(LF, at) + 1;
      if (--left === 0) return { offset: start + at, line: 1 + countLineEnds(file, start + at) };
    }
    end = start + first;
  }
  return null;
}

function countLineEnds(file: string, bytes: number): number {
  let count = 0;
  for (let start = 0; start < bytes; start += COUNTED_BYTES) {
    const text = readRange(file, start, Math.min(COUNTED_BYTES, bytes - start)).toString("latin1");
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  }
  return count;
}
