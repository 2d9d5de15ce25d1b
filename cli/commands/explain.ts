import { ALL_CHECKS } from "../../analyzers/all.js";
import type { Check } from "../../analyzers/check.js";
import { listOf } from "../../analyzers/wording.js";
import { InputError } from "../../model/errors.js";
import { checksAbout, findChecks } from "../find-checks.js";
import { printJson, printText } from "../output.js";
import { hanging, wrap } from "../text/layout.js";

export function run(name: string | undefined, options: { json?: boolean }): void {
  const checks = name === undefined ? ALL_CHECKS : named(name);
  if (options.json) {
    printJson({ checks: checks.map(({ id, title, explanation }) => ({ id, title, ...explanation })) });
  } else if (name === undefined) {
    const idWidth = Math.max(...checks.map(({ id }) => id.length)) + 2;
    printText(({ width }) => [
      checks.flatMap(({ id, title }) => hanging(id.padEnd(idWidth), title, width)),
      ["For more on one of them: bootwise explain CHECK"],
    ]);
  } else {
    printText(({ width, paint }) =>
      checks.flatMap(({ id, title, explanation }) => [
        wrap(`${id}: ${title}`, width).map(paint.bold),
        ["What it judges", ...wrap(explanation.judges, width, 2)],
        ["Why it matters", ...wrap(explanation.matters, width, 2)],
        ["How to mend it", ...wrap(explanation.mend, width, 2)],
      ]),
    );
  }
}

/** A newcomer knows a word such as "slow" or "fstab", and not yet the ids. */
function named(name: string): Check[] {
  try {
    return findChecks([name], ALL_CHECKS);
  } catch (error) {
    const about = checksAbout(name, ALL_CHECKS).map(({ id }) => id);
    if (about.length === 0) throw error;
    throw new InputError(`no check is called "${name}"; see ${listOf(about, 8)}`);
  }
}
