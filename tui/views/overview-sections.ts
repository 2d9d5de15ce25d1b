import { elapsedSoFar } from "../../analyzers/boot/timing.js";
import {
  identityOf,
  isProblem,
  shortDuration,
  startupSentence,
  troubleOf,
} from "../../analyzers/summary/boot.js";
import { changesSentence, groupChanges, NOTHING_TO_COMPARE } from "../../analyzers/summary/changes.js";
import { nextBootAnswer } from "../../analyzers/summary/next-boot.js";
import { besideUsual } from "../../analyzers/summary/units.js";
import { waitsSentence } from "../../analyzers/summary/waits.js";
import { personWaits } from "../../analyzers/timing/person.js";
import { countOf, listOf } from "../../analyzers/wording.js";
import type { Finding, Status } from "../../model/finding.js";
import type { Preflight } from "../../model/preflight.js";
import { formatDuration } from "../../model/units-of-measure.js";
import type { Size } from "../draw/canvas.js";
import { bold, dim, fit, gap, joined, span, wrap, type Line } from "../draw/line.js";
import { itemRows, plainRows, type Row } from "../list-pane.js";
import { signSpan } from "../parts/change-text.js";
import { findingLine, keyFindings } from "../parts/finding-text.js";
import { phaseBar, phaseLegend } from "../parts/phases.js";
import { answerLines, statusSpan, waitingLines } from "../parts/status.js";
import { trendLines } from "../parts/trend.js";
import { barColour, barMark, unitName, unitTimes, usualOf } from "../parts/unit-text.js";
import type { Destination, Host } from "../view.js";

export interface Section {
  title(host: Host): string;
  /** The height that it is given however small the screen. */
  least: number;
  /** As much as fits. */
  rows(host: Host, size: Size): Row[];
}

/** Something that is said in full where there is room, and else in one line. */
interface Item {
  key: string;
  brief: Line;
  full: Line[];
  destination: Destination;
}

const TREND_ROWS = 10;
const SLOWEST_ROWS = 12;

function link(host: Host, key: string, lines: Line[], destination: Destination): Row[] {
  return itemRows(key, lines, host.go.bind(host, destination));
}

/** A wrapped line as the rest of the one before it. */
function continued(line: Line, at: number): Line {
  return at === 0 ? line : [gap(1), ...line.slice(1)];
}

/** The first items in full, as many as leave a line for each of the others. What has no line is counted. */
function itemsWithin(host: Host, items: Item[], height: number, more: (rest: Item[]) => Line): Row[] {
  const shown = items.slice(0, items.length <= height ? height : Math.max(Math.min(1, height), height - 1));
  const [next, ...others] = items.slice(shown.length);
  let spare = height - items.length;
  const rows = shown.flatMap(({ key, brief, full, destination }) => {
    const lines =
      full.length <= spare + 1
        ? full
        : spare > 0
          ? [...full.slice(0, spare), full.slice(spare).flatMap(continued)]
          : [brief];
    spare -= lines.length - 1;
    return link(host, key, lines, destination);
  });
  if (!next || rows.length >= height) return rows;
  return [
    ...rows,
    ...link(host, `more ${next.key}`, [[gap(2), ...more([next, ...others])]], next.destination),
  ];
}

function findingItems(findings: Finding[], width: number, to: (finding: Finding) => Destination): Item[] {
  return [...keyFindings(findings)].map(([finding, key]) => {
    const line = findingLine(finding, width);
    const brief = [gap(2), ...line];
    const full = wrap(line.slice(1), width, [gap(2), statusSpan(finding.status)]);
    return { key, brief, full: full, destination: to(finding) };
  });
}

function moreFindings(rest: Item[]): Line {
  return [
    dim(`and ${rest.length} more: ${[...new Set(rest.map(({ key }) => key.split(" ")[0]))].join(", ")}`),
  ];
}

const health: Section = {
  title: () => "Is this boot healthy?",
  least: 2,
  rows(host, { width, height }) {
    const { findings, health: answer } = host.session.report;
    const head = link(host, "health", answerLines(answer, width), { view: "findings" });
    const itemsOf = (some: Finding[]): Item[] =>
      findingItems(some, width, (finding) => ({ view: "findings", finding }));
    const problems = itemsWithin(
      host,
      itemsOf(findings.filter(isProblem)),
      Math.max(1, height - head.length),
      moreFindings,
    );
    const checksThat = (wanted: Status): number =>
      new Set(findings.filter(({ status }) => status === wanted).map(({ check }) => check)).size;
    const tally = [
      ...(checksThat("pass") > 0
        ? [[statusSpan("pass"), dim(`${countOf(checksThat("pass"), "check")} passed`)]]
        : []),
      ...(checksThat("unknown") > 0
        ? [[statusSpan("unknown"), dim(`${checksThat("unknown")} could not look`)]]
        : []),
    ];
    const room = height - head.length - problems.length;
    const notes = itemsOf(findings.filter(({ status }) => status === "info"));
    return [
      ...head,
      ...problems,
      ...itemsWithin(host, notes, Math.max(0, room - 1), moreFindings),
      ...plainRows(room > 0 && tally.length > 0 ? [[gap(2), ...joined(tally, gap(3))]] : []),
    ];
  },
};

const changes: Section = {
  title: () => "What changed?",
  least: 2,
  rows(host, { width, height }) {
    const loaded = host.session.changes();
    if (loaded.state !== "ready") return plainRows(waitingLines(loaded, width));
    if (!loaded.value) return plainRows(wrap([dim(NOTHING_TO_COMPARE)], width));
    const { against, isLastGood, notCompared, changes } = loaded.value;
    const destination: Destination = { view: "boots", showChanges: true };
    const remarks = [
      ...(isLastGood ? [`boot ${against.index}`] : ["no good boot is known"]),
      ...(notCompared.length > 0 && changes.length > 0 ? ["not all could be compared"] : []),
    ];
    const sentence = [bold(changesSentence(loaded.value)), dim(`  ${remarks.join("; ")}`)];
    const items = groupChanges(loaded.value.changes).flatMap(({ title, changes: own }) =>
      own.map((change) => {
        const [label, text] = [
          [gap(2), signSpan(change)],
          [dim(`${title}  `), span(change.text)],
        ];
        return {
          key: `${title}\n${change.text}`,
          brief: [...label, ...text],
          full: wrap(text, width, label).slice(0, 3),
          destination,
        };
      }),
    );
    const more = (rest: Item[]): Line => [
      dim(
        `and ${rest.length} more: ${listOf([...new Set(rest.map(({ key }) => key.split("\n")[0]?.toLowerCase() ?? ""))])}`,
      ),
    ];
    return [...link(host, "changes", [sentence], destination), ...itemsWithin(host, items, height - 1, more)];
  },
};

/** The chain in one line. */
function chainSummary({ chain }: Preflight): Line {
  const namesOf = (wanted: Status): string[] =>
    chain.flatMap(({ status, name }) => (status === wanted ? name.toLowerCase() : []));
  const part = (status: Status, words: string): Line[] =>
    namesOf(status).length > 0 ? [[statusSpan(status), dim(`${words}${listOf(namesOf(status))}`)]] : [];
  const held = [
    statusSpan("pass"),
    dim(`${namesOf("pass").length} of ${countOf(chain.length, "link")} hold`),
  ];
  return [
    gap(2),
    ...joined(
      [held, ...part("fail", "broken: "), ...part("warn", "at risk: "), ...part("unknown", "not seen: ")],
      gap(3),
    ),
  ];
}

const nextBoot: Section = {
  title: () => "Will the next boot come up?",
  least: 2,
  rows(host, { width, height }) {
    const loaded = host.session.nextBoot();
    if (loaded.state !== "ready") return plainRows(waitingLines(loaded, width));
    const { chain, findings } = loaded.value;
    const head = link(host, "next", answerLines(nextBootAnswer(loaded.value), width), { view: "next" });
    const to = (finding: Finding): Destination => ({ view: "next", check: finding.check });
    const items = findingItems(findings.filter(isProblem), width, to);
    const problems = itemsWithin(host, items, Math.max(1, height - head.length), moreFindings);
    const room = height - head.length - problems.length;
    const [unseen] = findings.flatMap(({ gap: own }) => own ?? []);
    const why =
      loaded.value.verdict === "undecided" && unseen
        ? wrap([dim(`Because ${unseen.reason}.`)], width, [gap(2)])
        : [];
    const isBlind = chain.every(({ status }) => status !== "pass");
    const links =
      room - why.length >= chain.length
        ? chain.map(({ status, name, text }) => [
            gap(2),
            statusSpan(status),
            ...fit([dim(name)], 12),
            span(text),
          ])
        : [chainSummary(loaded.value)];
    const reason = why.length <= room ? why : why.slice(0, problems.length > 0 ? 0 : 1);
    const rest = isBlind ? [] : links.slice(0, Math.max(0, room - reason.length));
    return [...head, ...plainRows(reason), ...problems, ...plainRows(rest)];
  },
};

const time: Section = {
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

const slowest: Section = {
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

const trend: Section = {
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

const machine: Section = {
  title: () => "Machine",
  least: 4,
  rows: ({ session }, { width }) =>
    plainRows(
      identityOf(session.report).flatMap(([label, text]) => wrap([span(text)], width, fit([dim(label)], 10))),
    ),
};

export const SECTIONS = { health, changes, nextBoot, time, slowest, trend, machine };
