import { unseenLinksOf } from "../../analyzers/next/chain.js";
import { caveatOf } from "../../analyzers/summary/next-boot.js";
import { countOf, listOf } from "../../analyzers/wording.js";
import type { Finding, Status } from "../../model/finding.js";
import type { ChainLink, Preflight } from "../../model/preflight.js";
import { labelled, renderFinding, renderGaps } from "./findings.js";
import { hanging, wrap } from "./layout.js";
import { pointTo } from "./point-to.js";
import type { Style } from "./style.js";

const NAME_WIDTH = 12;

/** The chain, what is wrong with it, and last the verdict, where the eye comes to rest. */
export function renderPreflight(
  preflight: Preflight,
  { verbose, where }: { verbose: boolean; where: string },
  style: Style,
): string[][] {
  const { chain, findings } = preflight;
  const having = (...statuses: Status[]): Finding[] =>
    findings.filter(({ status }) => statuses.includes(status));
  const links = chain.flatMap(({ name, status, text }) => {
    const [label = ""] = labelled(status, name, style);
    const [first = "", ...rest] = hanging(" ".repeat(6 + NAME_WIDTH), text, style.width);
    return [`${label}${" ".repeat(NAME_WIDTH - name.length)}${first.trimStart()}`, ...rest];
  });
  return [
    chain.every(({ text }) => text === "not known") ? [] : links,
    ...having("fail", "warn").map((finding) => renderFinding(finding, true, style, where)),
    ...having("info").map((finding) => renderFinding(finding, verbose, style, where)),
    ...renderGaps(having("unknown"), verbose, style),
    verbose ? having("pass", "skip").flatMap((finding) => renderFinding(finding, false, style)) : [],
    verdictLine(preflight, style),
  ];
}

/** For the end of a package manager's output. `command` gives the whole answer. */
export function renderBriefly(preflight: Preflight, command: string, style: Style): string[] {
  const shown = preflight.findings.filter(({ status }) => status === "fail" || status === "warn");
  return [
    ...shown.flatMap((finding) => renderFinding(finding, false, style)),
    ...verdictLine(preflight, style, "bootwise: "),
    ...(shown.length > 0 || preflight.verdict !== "go"
      ? pointTo("The evidence, and how to mend it:", command, style.width)
      : []),
  ];
}

function verdictLine(preflight: Preflight, { width, paint }: Style, prefix = ""): string[] {
  const { verdict, chain, findings } = preflight;
  const caveat = caveatOf(preflight);
  const warnings = findings.filter(({ status }) => status === "warn").length;
  const besides = warnings > 0 ? `, with ${countOf(warnings, "warning")}` : "";
  const namesOf = (links: ChainLink[]): string =>
    listOf(
      links.map(({ name }) => name.toLowerCase()),
      5,
    );
  const isBlind = !findings.some(({ status }) => status === "pass");
  const { text, colour } = {
    go: { text: `GO: the next boot will come up${besides}.${caveat}`, colour: paint.green },
    "no-go": {
      text: `NO-GO: the next boot will not come up. Broken: ${namesOf(chain.filter(({ status }) => status === "fail"))}.`,
      colour: paint.red,
    },
    undecided: {
      text: isBlind
        ? "UNDECIDED: no link of the next boot could be followed."
        : `UNDECIDED: no link is seen to be broken${besides}.${caveat} Not seen: ${namesOf(unseenLinksOf(preflight)) || "part of a link"}.`,
      colour: paint.yellow,
    },
  }[verdict];
  return wrap(prefix + text, width).map((line) => paint.bold(colour(line)));
}
