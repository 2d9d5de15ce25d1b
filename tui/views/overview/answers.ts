import { NOT_TAKEN } from "../../../analyzers/next/chain.js";
import { isProblem } from "../../../analyzers/summary/boot.js";
import { changesSentence, groupChanges, NOTHING_TO_COMPARE } from "../../../analyzers/summary/changes.js";
import { nextBootAnswer } from "../../../analyzers/summary/next-boot.js";
import { countOf, listOf } from "../../../analyzers/wording.js";
import type { Finding, Status } from "../../../model/finding.js";
import type { Preflight } from "../../../model/preflight.js";
import { bold, dim, fit, gap, joined, span, wrap, type Line } from "../../draw/line.js";
import { plainRows } from "../../list-pane.js";
import { signSpan } from "../../parts/change-text.js";
import { findingLine, keyFindings } from "../../parts/finding-text.js";
import { answerLines, statusSpan, waitingLines } from "../../parts/status.js";
import type { Destination } from "../../view.js";
import { itemsWithin, link, type Item, type Section } from "./section.js";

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

export const health: Section = {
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

export const changes: Section = {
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
function chainSummary(preflight: Preflight): Line {
  const chain = preflight.chain.filter(({ name }) => name !== NOT_TAKEN);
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

export const nextBoot: Section = {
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
