import { printable } from "./printable.js";

// All text from a source reaches the terminal through these, which make it printable. Colour is added after.

/**
 * Breaks at spaces, and between the nodes of a UEFI device path. A longer word runs over: the terminal folds it
 * with no line end, so a path or a unit's name can still be copied.
 */
export function wrap(text: string, width: number, indent = 0): string[] {
  const room = Math.max(10, width - indent);
  const lines: string[] = [];
  let rest = printable(text).trim();
  while (rest.length > room) {
    const space = rest.lastIndexOf(" ", room);
    const cut = space > 0 ? space : endOfLongWord(rest, room);
    if (cut === rest.length) break;
    lines.push(rest.slice(0, cut).trimEnd());
    rest = rest.slice(cut).trimStart();
  }
  return [...lines, rest].map((line) => " ".repeat(indent) + line);
}

function endOfLongWord(text: string, room: number): number {
  const end = text.includes(" ") ? text.indexOf(" ") : text.length;
  // GRUB's (hd0,gpt2)/boot is one path, so the next node must have brackets too.
  const nodes = [...text.slice(0, end).matchAll(/\)\/(?=\w+\()/g)].map(({ index }) => index + 2);
  return nodes.findLast((at) => at <= room) ?? nodes[0] ?? end;
}

/** Text beside a label, with its further lines aligned under the first. */
export function hanging(
  label: string,
  text: string,
  width: number,
  paint = (plain: string): string => plain,
): string[] {
  const shown = printable(label);
  return wrap(text, width, shown.length).map((line, index) =>
    index === 0 ? (paint(shown) + line.trimStart()).trimEnd() : line,
  );
}

/** Breaks a fix so that it can still be pasted into a shell. */
export function wrapFix(fix: string, width: number, indent: number): string[] {
  const margin = " ".repeat(indent);
  return fix.split("\n").flatMap((line) => {
    if (line.startsWith("#"))
      return wrap(line.slice(1), width - indent - 2).map((part) => `${margin}# ${part}`);
    const lines = [margin];
    for (const word of printable(line).match(/(?:[^\s'\\]|\\.|'[^']*')+/g) ?? []) {
      const current = lines.pop() ?? "";
      if (current === margin) lines.push(current + word);
      else if (`${current} ${word} \\`.length <= width) lines.push(`${current} ${word}`);
      else lines.push(`${current} \\`, `${margin}  ${word}`);
    }
    return lines;
  });
}

/** Keeps both ends, which is where unit names differ. */
export function shorten(text: string, width: number): string {
  const shown = printable(text);
  if (shown.length <= width) return shown;
  const head = Math.ceil((width - 3) / 2);
  return `${shown.slice(0, head)}...${shown.slice(shown.length - (width - 3 - head))}`;
}
