import { basename, resolve } from "node:path";
import { ownVersion } from "../../daemon/package.js";
import { gatherPage, type PageContent } from "../../exporters/html/content.js";
import { PageFile } from "../../exporters/html/page-file.js";
import { renderPage } from "../../exporters/html/page.js";
import { coverageSentence } from "../../exporters/html/sections/log.js";
import { InputError } from "../../model/errors.js";
import { formatBytes } from "../../model/units-of-measure.js";
import { HistorySource } from "../../pipeline/dashboard/source.js";
import { withConfiguredHistory } from "../configuration.js";
import type { ReadingOptions } from "../options.js";
import { printJson, printText } from "../output.js";
import { hideProgress } from "../progress.js";
import { wrap } from "../text/layout.js";
import { giveToSudoUser } from "../sudo-user.js";

interface ReportOptions extends ReadingOptions {
  output: string;
  against?: string;
  logLines: number;
}

export async function run(source: string | undefined, options: ReportOptions): Promise<void> {
  const { output, json } = options;
  if (output === "-" && json) throw new InputError("give -o - or --json, not both");
  // A path that cannot be written is told before a long log is read.
  const file = output === "-" ? null : new PageFile(output, giveToSudoUser);
  const content = await gather(source, options);
  const page = renderPage(content, { version: ownVersion(), at: new Date() });
  if (!file) {
    hideProgress();
    process.stdout.write(page);
    return;
  }
  file.write(page);
  const bytes = Buffer.byteLength(page);
  const { report, log } = content;
  if (json)
    printJson({ file: output, bytes, boot: report.boot, log: { lines: log.total, kept: log.lines.length } });
  else
    printText(({ width }) => [
      [
        `Wrote ${output}: ${formatBytes(bytes)}. ${report.health.text}`,
        coverageSentence(log),
        "Names and addresses are not replaced, so read it before you publish it.",
      ].flatMap((line) => wrap(line, width)),
    ]);
}

function gather(source: string | undefined, options: ReportOptions): Promise<PageContent> {
  const live = source === undefined || source === "/";
  const sourceName = live || source === "-" ? null : basename(resolve(source));
  return withConfiguredHistory(source, options, async (history, { expected }) => {
    // The page is passed on, and its readers do not have its author's folders.
    if (sourceName !== null) history.origin = [`./${sourceName}`];
    return {
      ...(await gatherPage(new HistorySource(history, { expected, live }), {
        ...options,
        latest: (await history.boots(1)).at(-1),
      })),
      sourceName,
      damage: (await history.damage?.(false)) ?? [],
    };
  });
}
