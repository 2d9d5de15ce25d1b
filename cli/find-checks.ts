import type { Check } from "../analyzers/check.js";
import { areaOf, CHECKS } from "../analyzers/index.js";
import { InputError } from "../model/errors.js";

/** The checks that these ids or areas name. */
export function findChecks(given: string[], among = CHECKS): Check[] {
  const names = given.map((name) => name.replace(/\.\*?$/, ""));
  const matches = (check: Check, name: string): boolean => check.id === name || areaOf(check.id) === name;
  const stranger = names.find((name) => !among.some((check) => matches(check, name)));
  if (stranger === undefined) return among.filter((check) => names.some((name) => matches(check, name)));
  if (areaOf(stranger) === "next" && among === CHECKS)
    throw new InputError("the next.* checks are run by `bootwise preflight`");
  const near = among
    .filter(({ id }) => stranger !== "" && (id.includes(stranger) || areaOf(id) === areaOf(stranger)))
    .map(({ id }) => id);
  const hint =
    near.length > 0 && near.length <= 7
      ? `did you mean ${near.join(", ")}?`
      : "`bootwise explain` lists them";
  throw new InputError(`no check is called "${stranger}"; ${hint}`);
}

/** What people call a trouble, where the checks' own texts use other words. */
const EVERYDAY_WORDS: [RegExp, string[]][] = [
  [/^(?:slow|delay|long$|speed|wait)/, ["timing"]],
  [/^(?:hang|hung|stuck|freez|froze)/, ["timing.stall", "timing.timeout", "log.hung-task", "log.lockup"]],
  [/^crash/, ["shutdown.previous", "log.kernel-panic", "log.kernel-oops"]],
];

/** The checks that have to do with a word, likeliest first. */
export function checksAbout(given: string, among: Check[]): Check[] {
  const word = given.toLowerCase();
  const mentions = (text: string): boolean => word.length > 2 && text.toLowerCase().includes(word);
  const meant = EVERYDAY_WORDS.flatMap(([pattern, names]) => (pattern.test(word) ? names : []));
  return [
    ...new Set([
      ...findChecks(meant, among),
      ...among.filter(({ id, title }) => mentions(`${id} ${title}`)),
      ...among.filter(({ explanation }) => Object.values(explanation).some(mentions)),
    ]),
  ];
}
