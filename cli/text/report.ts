import { healthOf, identityOf, whereToMend } from "../../analyzers/summary/boot.js";
import { echoesOf, withoutEchoes } from "../../analyzers/summary/causes.js";
import { countOf } from "../../analyzers/wording.js";
import type { Finding, Status } from "../../model/finding.js";
import { showsBoot, type JudgedBoot } from "../../pipeline/examine.js";
import { renderFinding, renderGaps, renderPasses } from "./findings.js";
import { wrap } from "./layout.js";
import { renderPhaseBar } from "./phase-bar.js";
import { renderPointers } from "./pointers.js";
import type { Style } from "./style.js";

interface ReportOptions {
  verbose: boolean;
  /** Whether the machine is the one that this runs on. */
  live: boolean;
  /** How many earlier boots to mention. */
  otherBoots: number | "many";
  /** Whether every check was run on one boot, so that the reader wants to know how the machine is. */
  whole: boolean;
}

export function renderReport(boots: JudgedBoot[], options: ReportOptions, style: Style): string[][] {
  const { verbose, otherBoots, whole } = options;
  const rule = [style.paint.dim("-".repeat(style.width))];
  const reports = boots.flatMap((boot, position) => [
    ...(position > 0 ? [rule] : []),
    ...renderBoot(boot, options, style),
  ]);
  const hint = verbose
    ? "More on a check: bootwise explain CHECK"
    : "Everything in full: --verbose. More on a check: bootwise explain CHECK";
  const others =
    otherBoots !== 0
      ? wrap(
          `This log also has ${otherBoots === "many" ? "many earlier boots" : countOf(otherBoots, "earlier boot")}: --boot all`,
          style.width,
        )
      : [];
  const pointers = whole ? boots.flatMap((boot) => renderPointers(boot, style)) : [];
  return [...reports, [...others, ...pointers], wrap(hint, style.width).map(style.paint.dim)];
}

function renderBoot(judged: JudgedBoot, { verbose, live }: ReportOptions, style: Style): string[][] {
  const { boot, facts, findings } = judged;
  const where = whereToMend(facts, live);
  const having = (...statuses: Status[]): Finding[] =>
    findings.filter(({ status }) => statuses.includes(status));
  const head = [
    [
      ...headline(judged, style),
      ...identityOf(judged).flatMap(([label, text]) => wrap(`${label}:`.padEnd(10) + text, style.width)),
    ],
    renderPhaseBar(boot.timing, style),
  ];
  const problems = withoutEchoes(having("fail", "warn")).map((finding) =>
    renderFinding(finding, true, style, where, echoesOf(finding, findings)),
  );
  const notes = having("info").map((finding) => renderFinding(finding, verbose, style, where));
  const gaps = renderGaps(having("unknown"), verbose, style);
  if (!verbose) return [...head, ...problems, ...notes, ...gaps, renderPasses(having("pass"), style)];
  const brief = (status: Status): string[] =>
    having(status).flatMap((finding) => renderFinding(finding, false, style));
  return [...head, ...problems, ...notes, ...gaps, brief("pass"), brief("skip")];
}

function headline(judged: JudgedBoot, { paint, width }: Style): string[] {
  const { text, status } = healthOf(judged, judged.findings, showsBoot(judged));
  const colour = { fail: paint.red, warn: paint.yellow, pass: paint.green }[status as string] ?? String;
  return wrap(text, width).map((line) => paint.bold(colour(line)));
}
