import { areaOf } from "../../analyzers/index.js";
import { STATUS_LABELS } from "../../analyzers/summary/boot.js";
import { groupGaps } from "../../analyzers/summary/gaps.js";
import { listOf } from "../../analyzers/wording.js";
import type { Gap } from "../../model/fact.js";
import type { Evidence, Finding, Status } from "../../model/finding.js";
import { hanging, wrap, wrapFix } from "./layout.js";
import type { Style } from "./style.js";

const INDENT = 6;
const MOST_EVIDENCE = 8;
const MOST_UNCHECKED = 8;

const COLOURS = {
  fail: "red",
  warn: "yellow",
  info: "cyan",
  unknown: "magenta",
  pass: "green",
  skip: "dim",
} as const;

export function labelled(status: Status, text: string, { width, paint }: Style): string[] {
  return hanging(STATUS_LABELS[status].padEnd(INDENT), text, width, paint[COLOURS[status]]);
}

/** `echoes` have the same cause, and so share its fix. */
export function renderFinding(
  finding: Finding,
  inFull: boolean,
  style: Style,
  where = "as root",
  echoes: Finding[] = [],
): string[] {
  const { status, check, subject, summary, evidence, fix } = finding;
  const { width, paint } = style;
  if (!inFull) return labelled(status, `${check}: ${summary}`, style);
  return [
    ...labelled(status, subject === null ? check : `${check}  ${subject}`, style),
    ...wrap(summary, width, INDENT).map(paint.bold),
    ...renderEvidence(evidence, style),
    ...echoes.flatMap((echo) => [
      ...wrap(`${echo.check} saw a part of the same wait: ${echo.summary}`, width, INDENT),
      ...renderEvidence(echo.evidence, style),
    ]),
    ...(fix === null
      ? []
      : [
          `${" ".repeat(INDENT)}To mend it, ${where}:`,
          ...wrapFix(fix, width, INDENT + 2).map((line) =>
            line.trimStart().startsWith("#") ? line : paint.cyan(line),
          ),
        ]),
  ];
}

function renderEvidence(evidence: Evidence[], { width, paint }: Style): string[] {
  const shown =
    evidence.length > MOST_EVIDENCE
      ? [...evidence.slice(0, MOST_EVIDENCE - 1), ...evidence.slice(-1)]
      : evidence;
  return shown.flatMap(({ source, line, text }) => {
    const place = `${source}${line === null ? "" : `:${line}`}`;
    const oneLine = wrap(`${place}: ${text}`, width, INDENT + 2);
    return (
      oneLine.length === 1
        ? oneLine
        : [...wrap(place, Infinity, INDENT + 2), ...wrap(text, width, INDENT + 4)]
    ).map(paint.dim);
  });
}

/** One line an area. */
export function renderPasses(passes: Finding[], style: Style): string[] {
  const areas = new Map<string, Set<string>>();
  for (const { check } of passes) {
    const area = areaOf(check);
    areas.set(area, (areas.get(area) ?? new Set<string>()).add(check.slice(area.length + 1)));
  }
  return [...areas].flatMap(([area, names]) => {
    const lines = (most: number): string[] =>
      labelled("pass", `${area.padEnd(10)} ${listOf([...names], most)}`, style);
    let most = names.size;
    while (most > 2 && lines(most).length > 1) most--;
    return lines(most);
  });
}

/** One paragraph a cause. */
export function renderGaps(unknowns: Finding[], verbose: boolean, style: Style): string[][] {
  return groupGaps(unknowns).map(({ because, checks, reasons, remedies }) => [
    ...labelled("unknown", `Not checked, because ${because}:`, style),
    ...wrap((verbose ? checks : byArea(checks)).join(", "), style.width, INDENT + 2).map(style.paint.dim),
    ...[...(verbose ? reasons.map((reason) => `${reason}.`) : []), ...remedies].flatMap((detail) =>
      wrap(detail, style.width, INDENT),
    ),
  ]);
}

/** A bare log leaves dozens unchecked, and their names would push its findings off the screen. */
function byArea(checks: string[]): string[] {
  if (checks.length <= MOST_UNCHECKED) return checks;
  return [...new Set(checks.map(areaOf))].flatMap((area) => {
    const own = checks.filter((check) => areaOf(check) === area);
    return own.length > 1 ? `${own.length} of ${area}.*` : own;
  });
}

/** For the commands that show data rather than findings. */
export function renderGap(what: string, { reason, remedy }: Gap, { width }: Style): string[] {
  return wrap(`${what} not known: ${reason}. ${remedy ?? ""}`, width);
}
