import { share, sideBySide, WIDE } from "../draw/arrange.js";
import type { Box, Size } from "../draw/canvas.js";
import { bold } from "../draw/line.js";
import { ListPane, type Content } from "../list-pane.js";
import type { Placement } from "../pane.js";
import type { Host, View } from "../view.js";
import { changes, health, nextBoot } from "./overview/answers.js";
import type { Section } from "./overview/section.js";
import { machine, slowest, time, trend } from "./overview/this-boot.js";

export class OverviewView implements View {
  private columns: Section[][] = [];
  private readonly panes = [0, 1].map(
    (at) => new ListPane((size) => this.content(this.columns[at] ?? [], size)),
  );

  constructor(private readonly host: Host) {}

  layout(box: Box): Placement[] {
    const isWide = box.width >= WIDE;
    this.columns = isWide
      ? [
          [health, changes, nextBoot],
          [machine, time, slowest, trend],
        ]
      : [[health, changes, nextBoot, time, trend, ...(box.height >= 36 ? [slowest, machine] : [])]];
    const boxes = isWide ? sideBySide(box, box.width * 0.56) : [box];
    return this.panes.flatMap((pane, at) => {
      const [own, first] = [boxes[at], this.columns[at]?.[0]];
      return own && first ? { pane, box: own, title: first.title(this.host) } : [];
    });
  }

  /** Each section gets what it cannot do without, and the rest is shared among those that can use it. */
  private content(sections: Section[], { width, height }: Size): Content {
    const { host } = this;
    const count = (section: Section, most: number): number =>
      section.rows(host, { width, height: most }).length;
    const least = sections.map((section) => count(section, section.least));
    const wishes = sections.map((section, at) => count(section, height) - (least[at] ?? 0));
    const sum = (numbers: number[]): number => numbers.reduce((total, own) => total + own, 0);
    const spare = height - (sections.length - 1) - sum(least);
    const isAiry = spare - sum(wishes) >= sections.length - 1;
    // The worst findings are what people came for.
    const first = sections[0] === health ? Math.max(0, Math.min(spare, wishes[0] ?? 0, 2)) : 0;
    const extra = share(spare - first, wishes.with(0, (wishes[0] ?? 0) - first));
    const rows = sections.flatMap((section, at) => [
      ...(at > 0 && isAiry ? [{ line: [] }] : []),
      ...(at > 0 ? [{ line: [bold(section.title(host))], divider: true }] : []),
      ...section.rows(host, {
        width,
        height: Math.max(section.least, (least[at] ?? 0) + (extra[at] ?? 0) + (at === 0 ? first : 0)),
      }),
    ]);
    return { rows };
  }
}
