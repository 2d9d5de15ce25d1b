import { elapsedSoFar } from "../../../analyzers/boot/timing.js";
import { identityOf, shortDuration, startupSentence, troubleOf } from "../../../analyzers/summary/boot.js";
import { besideUsual } from "../../../analyzers/summary/units.js";
import { waitsSentence } from "../../../analyzers/summary/waits.js";
import { personWaits } from "../../../analyzers/timing/person.js";
import { formatDuration } from "../../../model/units-of-measure.js";
import { dim, fit, span, wrap } from "../../draw/line.js";
import { plainRows } from "../../list-pane.js";
import { phaseBar, phaseLegend } from "../../parts/phases.js";
import { waitingLines } from "../../parts/status.js";
import { trendLines } from "../../parts/trend.js";
import { barColour, barMark, unitName, unitTimes, usualOf } from "../../parts/unit-text.js";
import { link, type Section } from "./section.js";

const TREND_ROWS = 10;
const SLOWEST_ROWS = 12;

export const time: Section = {
  title({ session }) {
    const { total } = session.report.boot.timing;
    return total === null ? "Boot time" : `Boot time: ${formatDuration(total)}`;
  },
  least: 2,
  rows(host, { width, height }) {
    const { boot, facts } = host.session.report;
    const legend = phaseLegend(boot.timing, width);
    const unfinished =
      boot.timing.total === null ? wrap([span(startupSentence(boot, elapsedSoFar(facts)))], width) : [];
    const bar =
      legend.length > 0 && (unfinished.length === 0 || height > 2) ? [phaseBar(boot.timing, width)] : [];
    const waits = waitsSentence(personWaits(boot.timing, facts), boot.timing.total);
    const rows = [...plainRows([...unfinished, ...bar]), ...link(host, "time", legend, { view: "timeline" })];
    const remark = waits === null ? [] : wrap([dim(waits)], width);
    return [...rows, ...plainRows(rows.length + remark.length <= height ? remark : [])];
  },
};

export const slowest: Section = {
  title: ({ session }) => `Slowest units${usualOf(session).size > 0 ? ", and their usual times" : ""}`,
  least: 3,
  rows(host, { width, height }) {
    const { bars, note } = host.session.chart;
    if (bars.length === 0) return plainRows(wrap([dim(note ?? "")], width));
    const shown = bars.toSorted((a, b) => b.duration - a.duration).slice(0, Math.min(height, SLOWEST_ROWS));
    const nameWidth = Math.min(40, width >> 1);
    const room = width - nameWidth - 18;
    return shown.flatMap((bar) => {
      const beside = besideUsual(bar, usualOf(host.session));
      const cells = Math.max(1, Math.round((room * bar.duration) / (shown[0]?.duration || 1)));
      const line = [
        ...unitName(bar, beside, nameWidth),
        ...fit([span(barMark(bar).repeat(cells), barColour(bar, beside))], room + 1),
        ...unitTimes(bar, beside),
      ];
      return link(host, `unit ${bar.name}`, [line], { view: "timeline", bar: bar.name });
    });
  },
};

export const trend: Section = {
  title({ session }) {
    const loaded = session.boots();
    const boots = loaded.state === "ready" ? loaded.value.boots : [];
    if (boots.length < 2) return "Trend";
    const troubles = boots.flatMap((boot) => troubleOf(boot)?.text ?? []);
    const counts = [...new Set(troubles)].map(
      (word) => `${troubles.filter((own) => own === word).length} ${word}`,
    );
    const times = boots.flatMap(({ timing }) => timing.total ?? []);
    const range =
      times.length > 1
        ? [`${shortDuration(Math.min(...times))} to ${shortDuration(Math.max(...times))}`]
        : [];
    const remarks = (counts.length > 1 ? counts : [...range, ...counts]).join(", ");
    return `Trend of ${boots.length} boots${remarks && `: ${remarks}`}`;
  },
  least: 2,
  rows(host, { width, height }) {
    const loaded = host.session.boots();
    if (loaded.state !== "ready") return plainRows(waitingLines(loaded, width));
    const { boots } = loaded.value;
    if (boots.length < 2)
      return plainRows(wrap([dim("Only this boot is known, so there is no trend yet.")], width));
    const lines = trendLines(boots, host.session.report.boot.id, {
      width,
      height: Math.min(height, TREND_ROWS),
    });
    return [...plainRows(lines.slice(0, -1)), ...link(host, "trend", lines.slice(-1), { view: "boots" })];
  },
};

export const machine: Section = {
  title: () => "Machine",
  least: 4,
  rows: ({ session }, { width }) =>
    plainRows(
      identityOf(session.report).flatMap(([label, text]) => wrap([span(text)], width, fit([dim(label)], 10))),
    ),
};
