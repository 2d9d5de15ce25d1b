import { GapError } from "../../model/fact.js";
import { damaged } from "../../model/gaps.js";

const LF = 0x0a;
const CR = 0x0d;
const LENGTH_BYTES = 8;
/** journald's own limit on a field that is not a core dump. */
const MAX_FIELD_BYTES = 64 * 1024 * 1024;
const HASHES = 4096;

export interface ExportRecord {
  fields: Partial<Record<string, string>>;
  /** Where the record starts. */
  offset: number;
  firstLine: number;
  messageLine: number;
}

interface WantedField {
  key: string;
  /** Such a value becomes a number, so it needs neither decoding nor a copy. */
  isTime: boolean;
  /** Its latest line and value. Most are as in the record before. */
  line: string;
  value: string;
  setIn: ExportRecord | null;
  /** Another with the same hash. */
  next: WantedField | null;
}

/**
 * Parses the journal export format piece by piece: `KEY=value` lines, or a key, a 64-bit length and that many
 * bytes, with an empty line after each record.
 */
export class ExportParser {
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  /** How much must be pending before another try is worth it. */
  private awaited = 0;
  private record: ExportRecord | null = null;
  private readonly wanted: WantedField[];
  private readonly byHash = new Array<WantedField | null>(HASHES).fill(null);
  /** Records that all have the same keys are much quicker to fill and to read. */
  private readonly blank: ExportRecord["fields"];

  constructor(
    private readonly source: string,
    wanted: ReadonlySet<string>,
    private offset = 0,
    private line = 1,
  ) {
    this.wanted = [...wanted].map((key) => {
      const hash = hashOf(Buffer.from(key), 0, key.length);
      const [isTime, next] = [key.endsWith("_TIMESTAMP"), this.byHash[hash] ?? null];
      return (this.byHash[hash] = { key, isTime, line: "", value: "", setIn: null, next });
    });
    this.blank = Object.fromEntries([...wanted].map((key) => [key, undefined]));
  }

  push(chunk: Buffer): ExportRecord[] {
    this.pending.push(chunk);
    this.pendingBytes += chunk.length;
    if (this.pendingBytes > MAX_FIELD_BYTES + chunk.length) throw this.corrupt();
    if (this.pendingBytes < this.awaited || !chunk.includes(LF)) return [];

    const data = this.pending.length === 1 ? chunk : Buffer.concat(this.pending);
    const records: ExportRecord[] = [];
    this.awaited = 0;
    let at = this.offset === 0 && data.toString("utf8", 0, 3) === "\ufeff" ? 3 : 0;
    const text = data.toString("latin1");
    for (let next; (next = this.readSome(data, text, at, records)) > at;) at = next;
    this.offset += at;
    this.pending = at < data.length ? [data.subarray(at)] : [];
    this.pendingBytes = data.length - at;
    return records;
  }

  /** What is left where the input ends without its empty line. */
  end(): ExportRecord[] {
    return this.push(Buffer.from("\n\n"));
  }

  /** Returns where the next field starts, or `at` if this one is not all there yet. `text` is `data` as Latin-1. */
  private readSome(data: Buffer, text: string, at: number, records: ExportRecord[]): number {
    const lineEnd = text.indexOf("\n", at);
    if (lineEnd < 0) return at;
    const end = lineEnd > at && data[lineEnd - 1] === CR ? lineEnd - 1 : lineEnd;
    if (end === at) {
      if (this.record) records.push(this.record);
      this.record = null;
      this.line++;
      return lineEnd + 1;
    }
    const record = (this.record ??= {
      fields: { ...this.blank },
      offset: this.offset + at,
      firstLine: this.line,
      messageLine: this.line,
    });
    const next = this.readPlainFields(record, data, text, at);
    return next > at ? next : this.readBinaryField(record, text.slice(at, end), data, at, lineEnd);
  }

  /** A journal has millions of lines and most are not wanted, so this does the least that it can for each. */
  private readPlainFields(record: ExportRecord, data: Buffer, text: string, from: number): number {
    const { byHash } = this;
    let at = from;
    let { line } = this;
    for (let end; (end = text.indexOf("\n", at)) > at; at = end + 1, line++) {
      const equals = text.indexOf("=", at);
      if (equals < 0 || equals > end) break;
      let field = byHash[hashOf(data, at, equals)];
      if (!field) continue;
      const whole = text.slice(at, end);
      if (whole !== field.line) {
        const key = text.slice(at, equals);
        while (field && field.key !== key) field = field.next;
        if (!field) continue;
        const last = data[end - 1] === CR ? end - 1 : end;
        field.line = whole;
        // A part of `text` would keep all of it.
        field.value = field.isTime ? text.slice(equals + 1, last) : data.toString("utf8", equals + 1, last);
      }
      if (field.setIn === record) continue;
      field.setIn = record;
      record.fields[field.key] = field.value;
      if (field.key === "MESSAGE") record.messageLine = line;
    }
    this.line = line;
    return at;
  }

  private readBinaryField(
    record: ExportRecord,
    key: string,
    data: Buffer,
    at: number,
    keyEnd: number,
  ): number {
    const start = keyEnd + 1 + LENGTH_BYTES;
    if (start > data.length) return at;
    const length = Number(data.readBigUInt64LE(keyEnd + 1));
    if (length > MAX_FIELD_BYTES) throw this.corrupt();
    const next = start + length + 1;
    if (next > data.length) {
      this.awaited = next - at;
      return at;
    }
    const field = this.wanted.find((wanted) => wanted.key === key);
    if (field && field.setIn !== record) {
      field.setIn = record;
      record.fields[key] = data.toString("utf8", start, start + length);
      if (key === "MESSAGE") record.messageLine = this.line;
    }
    for (let index = keyEnd; index < next; index++) if (data[index] === LF) this.line++;
    return next;
  }

  private corrupt(): GapError {
    return new GapError(damaged(`${this.source} breaks the journal export format at line ${this.line}`));
  }
}

/** Of the key between two places. It takes no string to make. */
function hashOf(data: Buffer, start: number, end: number): number {
  return ((end - start) * 128 + (data[start + 1] ?? 0) * 5 + (data[end - 1] ?? 0)) & (HASHES - 1);
}

export async function* parseExport(
  chunks: AsyncIterable<Buffer>,
  parser: ExportParser,
): AsyncGenerator<ExportRecord[]> {
  for await (const chunk of chunks) yield parser.push(chunk);
  yield parser.end();
}
