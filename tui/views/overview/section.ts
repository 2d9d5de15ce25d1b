import type { Size } from "../../draw/canvas.js";
import { gap, type Line } from "../../draw/line.js";
import { itemRows, type Row } from "../../list-pane.js";
import type { Destination, Host } from "../../view.js";

export interface Section {
  title(host: Host): string;
  /** The height that it is given however small the screen. */
  least: number;
  /** As much as fits. */
  rows(host: Host, size: Size): Row[];
}

/** Something that is said in full where there is room, and else in one line. */
export interface Item {
  key: string;
  brief: Line;
  full: Line[];
  destination: Destination;
}

export function link(host: Host, key: string, lines: Line[], destination: Destination): Row[] {
  return itemRows(key, lines, host.go.bind(host, destination));
}

/** A wrapped line as the rest of the one before it. */
function continued(line: Line, at: number): Line {
  return at === 0 ? line : [gap(1), ...line.slice(1)];
}

/** The first items in full, as many as leave a line for each of the others. What has no line is counted. */
export function itemsWithin(host: Host, items: Item[], height: number, more: (rest: Item[]) => Line): Row[] {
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
