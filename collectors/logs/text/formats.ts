import type { LogFile } from "../../../machine/log-file.js";
import type { TextLine } from "../../../machine/text/lines.js";
import type { Place } from "../../../machine/text/tail.js";
import { InputError } from "../../../model/errors.js";
import { PRIORITY_NAMES } from "../../../model/text-lines.js";
import { catalogue } from "../events/catalogue.js";
import { ExportParser, parseExport, type ExportRecord } from "../export-format.js";
import { WANTED_FIELDS } from "../journal.js";
import { HANDOVER, isLoaderBanner, KERNEL_WORDING } from "../landmarks.js";
import { BootSplitter } from "./boot-splitter.js";
import { readStatusLine } from "./console-lines.js";
import { EditedExport, recordOfJson, RecordSorter } from "./journal-records.js";
import { JsonObjects, type JsonObject } from "./json-objects.js";
import { LineParser } from "./line-parser.js";
import { linesRunBackwards, recordsRunBackwards, reverseLines, reverseRecords } from "./newest-first.js";
import type { BootPiece, ParsedLine } from "./parsed-line.js";
import { orderPstore, PSTORE_HEADING } from "./pstore.js";
import { describeSavedOutput } from "./saved-output.js";
import { parseThinned } from "./thinning.js";

/**
 * One reading of a whole log, from its start. While `inRoutine` says so of the entries that it has given, it may
 * leave out lines that would change no summary.
 */
export interface Reading {
  (inRoutine?: () => boolean): AsyncIterable<BootPiece[]>;
  /** For the kinds of log that can be read from any line on. */
  from?: (place: Place) => Reading;
}

const SAMPLE_LINES = 3000;
const SAMPLE_CHARACTERS = 1024 * 1024;

/** The ways to read a log, by what its start looks like. The next is for when the one before breaks off. */
export async function readingsOf(file: LogFile): Promise<[Reading, ...Reading[]]> {
  const sample = await sampleOf(file);
  const has = (pattern: RegExp): boolean => sample.some(({ text }) => pattern.test(text));
  if (sample.length <= SAMPLE_LINES && !has(/\S/))
    throw new InputError(`${file.label}: it is empty, or has nothing but blanks`);
  const readingOf = (read: (file: LogFile) => AsyncIterable<ExportRecord[]>): Reading => {
    const backwards = recordsRunBackwards(sample);
    return () => sortRecords(backwards ? reverseRecords(read(file), file.label) : read(file), file.label);
  };
  if (has(/^\s{0,8}__REALTIME_TIMESTAMP=\d/)) {
    const untouched = /^__(?:CURSOR|REALTIME_TIMESTAMP)=[^\r\n]*[!-~]\n[_A-Z]/.test(
      file.start.toString("latin1", 0, 512),
    );
    const edited = readingOf(readEditedExport);
    return untouched ? [readingOf(readExport), edited] : [edited];
  }
  if (has(/^(?:data: )?\s{0,8}\[?(?:\{.*)?"__REALTIME_TIMESTAMP" ?:/)) return [readingOf(readJournalJson)];
  if (has(/^\s{0,8}\{? ?"dmesg" ?: ?\[/))
    return [() => readText(parse(dmesgJsonAsLines(file.lines())), new BootSplitter(file.label, "none"))];

  const parsed = new LineParser().parseAll(sample);
  const bare = bareLinesOf(sample, parsed, file.label);
  if (sample.some(({ text }) => PSTORE_HEADING.test(text.trim())))
    return [() => readText(parse(orderPstore(file.lines())), new BootSplitter(file.label, bare))];
  if (linesRunBackwards(parsed))
    return [
      () => readText(parse(reverseLines(file.lines(), file.label)), new BootSplitter(file.label, bare)),
    ];
  const from =
    (place?: Place): Reading =>
    (inRoutine = () => false) => {
      const splitter = new BootSplitter(file.label, bare);
      return readText(
        parseThinned(file.blocks(place), () => splitter.underWay && inRoutine()),
        splitter,
      );
    };
  return [Object.assign(from(), { from })];
}

async function sampleOf(file: LogFile): Promise<TextLine[]> {
  const sample: TextLine[] = [];
  let characters = 0;
  for await (const batch of file.lines()) {
    for (const line of batch) {
      sample.push(line);
      characters += line.text.length;
    }
    if (sample.length > SAMPLE_LINES || characters > SAMPLE_CHARACTERS) break;
  }
  return sample;
}

type Bare = ConstructorParameters<typeof BootSplitter>[1];

/** Whose the lines without a prefix are. Throws if nothing in the sample is from a log. */
function bareLinesOf(sample: TextLine[], lines: ParsedLine[], label: string): Bare {
  if (lines.some(({ channel, identifier }) => channel === "kernel" || identifier !== null)) {
    const saved = lines.some(({ channel }) => channel === "kernel") ? null : describeStatusOutput(sample);
    if (saved) throw new InputError(`${label}: ${saved}`);
    return "none";
  }
  const texts = lines.map(({ message }) => message.trimStart());
  if (texts.some((text) => isLoaderBanner(text) || HANDOVER.test(text)) || lines.some(readStatusLine))
    return "none";
  const matches = texts.flatMap((text) => catalogue().match(text));
  const kernels =
    texts.some((text) => KERNEL_WORDING.test(text)) || matches.some(({ signature }) => !signature.from);
  if (lines.some(({ wall }) => wall && (kernels || /^\S+ +\S+ +\d/.test(wall.date)))) return "dated";
  if (kernels) return "all";
  if (matches.length > 0 || texts.some((text) => /^(?:=>|U-Boot>) (?:boot|load|run |setenv)/.test(text)))
    return "none";
  const saved = describeSavedOutput(sample.map(({ text }) => text.slice(0, 400)).join("\n"));
  throw new InputError(
    `${label}: ${saved ?? "of no known kind: it is text, but no line of it is from a kernel, syslog, the journal or a boot loader"}`,
  );
}

/** These two have lines that look like a log's. */
function describeStatusOutput(sample: TextLine[]): string | null {
  const telling = sample.find(({ text }) => /^ {4}_TRANSPORT=|^ {0,8}Loaded: \w+ \(/.test(text));
  return telling ? describeSavedOutput(telling.text) : null;
}

async function* parse(batches: AsyncIterable<TextLine[]>): AsyncGenerator<ParsedLine[]> {
  const parser = new LineParser();
  for await (const batch of batches) yield parser.parseAll(batch);
}

async function* readText(
  batches: AsyncIterable<ParsedLine[]>,
  splitter: BootSplitter,
): AsyncGenerator<BootPiece[]> {
  for await (const lines of batches) yield splitter.push(lines);
  yield splitter.end();
}

async function* sortRecords(
  batches: AsyncIterable<ExportRecord[]>,
  label: string,
): AsyncGenerator<BootPiece[]> {
  const sorter = new RecordSorter(label);
  for await (const records of batches) yield sorter.push(records);
}

function readExport(file: LogFile): AsyncGenerator<ExportRecord[]> {
  return parseExport(file.bytes(), new ExportParser(file.label, WANTED_FIELDS));
}

async function* readEditedExport(file: LogFile): AsyncGenerator<ExportRecord[]> {
  const parser = new EditedExport();
  for await (const batch of file.lines()) yield batch.flatMap((line) => parser.read(line));
  yield parser.end();
}

async function* readJournalJson(file: LogFile): AsyncGenerator<ExportRecord[]> {
  const objects = new JsonObjects();
  for await (const batch of file.lines()) yield batch.flatMap((line) => objects.read(line)).map(recordOfJson);
}

/** Writes `dmesg --json` as `dmesg --raw` would have. */
async function* dmesgJsonAsLines(batches: AsyncIterable<TextLine[]>): AsyncGenerator<TextLine[]> {
  const objects = new JsonObjects();
  for await (const batch of batches) yield batch.flatMap((line) => objects.read(line)).flatMap(rawLineOf);
}

function rawLineOf({ value: { pri, fac, time, msg }, number }: JsonObject): TextLine[] {
  if (typeof msg !== "string") return [];
  // With --decode, the two are names.
  const level = typeof pri === "string" ? PRIORITY_NAMES.findIndex((name) => name.startsWith(pri)) : -1;
  const code =
    typeof pri === "number" ? pri : (level < 0 ? 6 : level) + (fac === undefined || fac === "kern" ? 0 : 8);
  const stamp = typeof time === "number" ? `[${time.toFixed(6)}] ` : "";
  return [{ text: `<${code}>${stamp}${msg}`, number }];
}
