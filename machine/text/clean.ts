/* eslint-disable no-control-regex -- controls are the subject here */

const NEEDS_WORK = /[^ -~\t]|\[[\d;]{1,12}m|\^\[|#0[01]\d|\\x1b|\\033|\^M$/;
/** An escape as it is, and as `cat -v`, rsyslog and dmesg spell it. */
const SPELT_ESCAPE = /(?:\^\[|#033|\\x1b|\\033)(?=\[[\d;?]{0,24}[A-Za-z])/g;
const CURSOR_JUMP = /\x1b\[[\d;]{0,12}[Hf]/g;
const ESCAPE =
  /\x1b(?:\[[0-?]{0,64}(?:[ -/]{0,2}[@-~]|(?=…))|[\]P][^\x07\x1b]{0,512}(?:\x07|\x1b\\)|[ -/]{0,2}[0-~])/g;
/** Some consoles drop the escape and keep the rest of a colour. */
const ORPHANED_COLOUR = /\[(?:0|[01];[\d;]{1,10}|[349]\d)m(?![\w\]]*\])|\[0m/g;
const QUOTING = /^ {0,3}(?:> ?){1,16}/;
const FENCE = /^\s{0,8}(?:```|~~~)[\w -]{0,20}$/;

/** Whatever `cleanLine` changes within a line holds one of these, or a colour. */
const SIGNS_OF_WORK = [
  ..."\x1b\r\0\b\x07\x0e\x0f\x1a\x1e\ufeff\u200b\u00a0\u202f".split(""),
  ...["^[", "^M", "#033", "#015", "\\x1b", "\\033"],
];

const BREAKING = ["\r", "\0", "\b", "\x1b", "^[", "#033", "\\x1b", "\\033"];
const HARMLESS = /\r\n|(?:\x1b|\^\[|#033|\\x1b|\\033)\[[\d;]{0,24}m/y;

/** The places in many lines, in order, at which `cleanLine` may begin a new part or rub something out. */
export function breaksIn(lines: string): number[] {
  const places: number[] = [];
  for (const sign of BREAKING) {
    for (let at = lines.indexOf(sign); at >= 0; at = lines.indexOf(sign, at + 1)) {
      HARMLESS.lastIndex = at;
      if (!HARMLESS.test(lines)) places.push(at);
    }
  }
  return places.sort((a, b) => a - b);
}

/** Whether `unquote` is all that each of many lines needs. Searching them at once is many times quicker. */
export function isPlain(lines: string): boolean {
  return !SIGNS_OF_WORK.some((sign) => lines.includes(sign)) && !hasColour(lines);
}

function hasColour(text: string): boolean {
  for (let at = text.indexOf("["); at >= 0; at = text.indexOf("[", at)) {
    let code = text.charCodeAt(++at);
    // The digits, a colon and a semicolon.
    while (code >= 0x30 && code <= 0x3b) code = text.charCodeAt(++at);
    if (code === 0x6d && text[at - 1] !== "[") return true;
  }
  return false;
}

/**
 * What a person would have seen of one line, without what terminals, editors and mail programs added. A
 * carriage return, a jump of the cursor and the NULs left by a power cut each begin a new part.
 */
export function cleanLine(raw: string): string[] {
  const line = raw.endsWith("\r") ? raw.slice(0, -1) : raw;
  if (!NEEDS_WORK.test(line)) return [unquote(line)];
  const parts = line
    .replace(/(?:\^M|#015)$/, "")
    .replace(SPELT_ESCAPE, "\x1b")
    .replace(CURSOR_JUMP, "\r")
    .replace(ESCAPE, "")
    .replace(ORPHANED_COLOUR, "")
    .replace(/[\ufeff\u200b\x07\x0e\x0f\x1a\x1e]/g, "")
    .replace(/[\u00a0\u202f]/g, " ")
    .split(/[\r\0]+/)
    .map((part) => unquote(applyBackspaces(part)))
    .filter((part) => part !== "");
  return parts.length > 0 ? parts : [""];
}

export function unquote(line: string): string {
  const first = line.charCodeAt(0);
  const last = line.charCodeAt(line.length - 1);
  if (first > 0x20 && first < 0x7e && first !== 0x3e && first !== 0x60)
    return last > 0x20 && last < 0x7f ? line : line.trimEnd();
  const text = line.replace(QUOTING, "").trimEnd();
  return FENCE.test(text) ? "" : text;
}

function applyBackspaces(text: string): string {
  if (!text.includes("\b")) return text;
  const kept: string[] = [];
  for (const character of text) {
    if (character === "\b") kept.pop();
    else kept.push(character);
  }
  return kept.join("");
}
