import { once } from "node:events";
import { countOf, listOf } from "../../analyzers/wording.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { MessageSearch } from "../../model/log.js";
import { NO_PRIORITY, statedTime } from "../../model/text-lines.js";
import { seconds } from "../../model/units-of-measure.js";
import { readLogs, unitOf, type LogFilter, type LogPage, type Omissions } from "../../pipeline/read-logs.js";
import { withConfiguredHistory } from "../configuration.js";
import type { ReadingOptions } from "../options.js";
import { toJson } from "../output.js";
import { hideProgress } from "../progress.js";
import { renderBootHeading, renderEntry } from "../text/logs.js";
import { printable } from "../../model/printable.js";
import { terminalStyle } from "../text/style.js";
import { requiredTexts } from "../../model/required-text.js";

interface LogsOptions extends ReadingOptions, Omit<LogFilter, "grep"> {
  grep?: string;
}

export async function run(source: string | undefined, options: LogsOptions): Promise<void> {
  const filter = {
    ...options,
    grep: options.grep === undefined ? undefined : await compile(options.grep),
  };
  const omissions: Omissions = { gaps: [], withoutPriority: 0, unnamedIn: [] };
  await withConfiguredHistory(source, { ...options, thorough: true }, async (history) => {
    const pages = readLogs(history, options.boot, filter, omissions);
    for await (const text of options.json ? asJson(pages) : asText(pages, options.boot === "all")) {
      hideProgress();
      if (!(await write(text))) return;
    }
  });
  const notes = new Set(omissions.gaps.map(({ reason }) => `a part of the log is missing: ${reason}`));
  if (omissions.withoutPriority > 0)
    notes.add(`left out ${countOf(omissions.withoutPriority, "line")} for which this log gives no priority`);
  if (omissions.unnamedIn.length > 0)
    notes.add(
      `left out boot ${listOf(omissions.unnamedIn.map(String), 6)}: which disk had which name was not recorded then`,
    );
  for (const note of notes) process.stderr.write(`bootwise: ${printable(note)}\n`);
}

/** As in journalctl, a pattern without capitals ignores case. */
async function compile(pattern: string): Promise<MessageSearch> {
  const { safePattern } = await import("../../machine/safe-pattern.js");
  try {
    const compiled = safePattern(pattern, !/[A-Z]/.test(pattern.replace(/\\./g, "")));
    return { texts: requiredTexts(pattern) ?? [], matches: (message) => compiled.exec(message) !== null };
  } catch (error) {
    throw new InputError(`--grep: ${messageOf(error)}`);
  }
}

/** Waits for a slow reader, and is false once the reader has gone. */
async function write(text: string): Promise<boolean> {
  if (process.stdout.write(text)) return true;
  if (process.stdout.errored) return false;
  return once(process.stdout, "drain").then(
    () => true,
    () => false,
  );
}

async function* asText(pages: AsyncIterable<LogPage>, withHeadings: boolean): AsyncGenerator<string> {
  const style = terminalStyle();
  let current: LogPage["boot"] | null = null;
  for await (const { boot, entries } of pages) {
    if (entries.length === 0) continue;
    const heading = withHeadings && boot !== current ? [renderBootHeading(boot, style)] : [];
    current = boot;
    yield `${[...heading, ...entries.map((entry) => renderEntry(entry, style))].join("\n")}\n`;
  }
  if (!current) process.stderr.write("bootwise: no line of the log passes these filters\n");
}

/** Written piece by piece, since the log may be larger than memory. */
async function* asJson(pages: AsyncIterable<LogPage>): AsyncGenerator<string> {
  const opening = '{\n  "schema": 1,\n  "entries": [';
  let before = opening;
  for await (const { boot, entries } of pages) {
    if (entries.length === 0) continue;
    const rows = entries.map((entry) => {
      const { priority, message, identifier, pid, channel, line, repeats = 1 } = entry;
      const time = statedTime(entry);
      const monotonic = time === null ? null : seconds(time);
      const level = priority === NO_PRIORITY ? null : priority;
      return toJson({
        boot: boot.stamp.id,
        monotonic,
        priority: level,
        unit: unitOf(entry),
        message,
        identifier,
        pid,
        channel,
        line,
        repeats,
      });
    });
    yield `${before}\n    ${rows.join(",\n    ")}`;
    before = ",";
  }
  yield `${before === opening ? opening : "\n  "}]\n}\n`;
}
