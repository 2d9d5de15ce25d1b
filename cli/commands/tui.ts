import fs from "node:fs";
import { listenToProgress } from "../../machine/progress.js";
import { safePattern } from "../../machine/safe-pattern.js";
import { HistorySource } from "../../pipeline/dashboard/source.js";
import type { History } from "../../pipeline/history.js";
import { withHistory } from "../../pipeline/open-history.js";
import { abilitiesOf } from "../../tui/terminal/abilities.js";
import { openKeyboard } from "../../tui/terminal/keyboard.js";
import { runDashboard } from "../../tui/terminal/run.js";
import { withConfiguredHistory } from "../configuration.js";
import type { ReadingOptions } from "../options.js";
import { hideProgress } from "../progress.js";

interface TuiOptions extends ReadingOptions {
  ascii?: boolean;
  mouse: boolean;
}

export async function run(path: string | undefined, options: TuiOptions): Promise<void> {
  const keyboard = openKeyboard();
  const own = abilitiesOf(process.env, process.platform);
  const abilities = { ...own, unicode: own.unicode && !options.ascii, mouse: own.mouse && options.mouse };
  await withConfiguredHistory(path, options, async (history, { expected }) => {
    const { database, origin } = history;
    const reopen = (work: (fresh: History) => Promise<void>): Promise<void> =>
      withHistory(path, path === undefined ? database : undefined, (fresh) =>
        work(Object.assign(fresh, { origin })),
      );
    const source = new HistorySource(history, {
      expected,
      live: path === undefined || path === "/",
      news:
        database === undefined ? undefined : new (await import("../../store/news.js")).DatabaseNews(database),
      open: isPipe(path) ? undefined : reopen,
    });
    // Before the screen is taken, so that a source that cannot be read is an ordinary error.
    const report = await source.boot(options.boot);
    hideProgress();
    listenToProgress(null);
    try {
      await runDashboard(source, report, { keyboard, abilities, compile: safePattern });
    } finally {
      await source.close();
      // Work that nobody waits for any more must not keep the prompt from coming back.
      setTimeout(() => process.exit(), 100).unref();
    }
  });
}

function isPipe(path: string | undefined): boolean {
  return path !== undefined && (path === "-" || fs.statSync(path).isFIFO());
}
