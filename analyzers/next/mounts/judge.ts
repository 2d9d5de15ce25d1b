import { attempt, valueOf } from "../../../model/fact.js";
import type { NextBoot } from "../../../model/next-boot.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { fail, info, pass, unknown, warn, type Context, type Verdict } from "../../check.js";
import { Layout } from "../layout.js";
import { judgeDiscarded } from "./discarded.js";
import { hasSystemd, type Flaw, type Surroundings } from "./flaw.js";
import { flawOf, shiftedColumns } from "./flaws.js";
import { judgeReadOnly, judgeRootFlaw } from "./root-line.js";
import { weightOf, type Weight } from "./weight.js";

interface Judged {
  entry: FstabEntry;
  weight: Weight;
  flaw: Flaw | null;
  /** The required mount that pulls in this optional one. */
  neededBy: FstabEntry | undefined;
}

/** The points that the boot waits for and that have no driver. */
export function mountsWithoutDriver(nextBoot: NextBoot, { facts }: Context): string[] {
  const judged =
    valueOf(
      attempt(() =>
        judgeAll(valueOf(facts.fstab) ?? [], { nextBoot, facts, layout: new Layout(nextBoot, facts) }),
      ),
    ) ?? [];
  return judged
    .filter(({ weight, flaw }) => weight === "stops" && flaw?.kind === "driver")
    .map(({ entry }) => entry.point);
}

export function judgeFstab(fstab: FstabEntry[], around: Surroundings): Verdict[] {
  const repeated = fstab.filter((entry) => isRepeat(entry, fstab) && weightOf(entry) !== "ignored");
  return [
    ...judgeAll(fstab, around).map((judged) => verdictOn(judged, around)),
    ...fstab.flatMap((entry) => judgeDiscarded(entry, around) ?? []),
    ...repeated.map(({ point, evidence }) =>
      warn({
        subject: point,
        summary: `${point} is in fstab twice, and systemd takes only the first line.`,
        evidence: [evidence],
        fix: [note(`Remove one of the lines for ${point} from /etc/fstab.`)],
      }),
    ),
  ];
}

function isRepeat(entry: FstabEntry, fstab: FstabEntry[]): boolean {
  return (
    entry.type !== "swap" &&
    fstab.find(({ point, type }) => point === entry.point && type !== "swap") !== entry
  );
}

function judgeAll(fstab: FstabEntry[], around: Surroundings): Judged[] {
  // A unit in /etc takes the place of a line for the same point.
  const all = [...around.nextBoot.storage.unitMounts, ...fstab];
  const lines = all.filter((line) => !isRepeat(line, all) && weightOf(rooted(line)) !== "ignored");
  const required = lines.map(rooted).filter((entry) => weightOf(entry) === "stops");
  const generator = valueOf(around.nextBoot.initramfs)?.generator;
  return lines.map((line) => {
    const entry = rooted(line);
    const flawWhere = (nofailHelps: boolean): Flaw | null =>
      shiftedColumns(line) ?? flawOf(entry, around, nofailHelps);
    // Its script looks for that point in fstab, and heeds neither nofail nor noauto.
    if (line.point === "/usr" && generator === "initramfs-tools" && fstab.includes(line))
      return { entry, neededBy: undefined, weight: "stops-initramfs", flaw: flawWhere(false) };
    const own = weightOf(entry);
    // A mount requires those that its mount point and its source are under, whatever their own options say.
    const isAbove = (path: string): boolean => path.startsWith(`${entry.point}/`);
    const dependent = required.find(({ point, device }) => isAbove(point) || isAbove(`${device}/`));
    const neededBy = own === "stops" || own === "remount" ? undefined : dependent;
    const weight = neededBy ? "stops" : own;
    const withNofail = weightOf({ ...entry, options: [...entry.options, "nofail"] });
    return {
      entry,
      neededBy,
      weight: weight === "stops" && !hasSystemd(around) ? "optional" : weight,
      flaw: flawWhere(withNofail !== own && !dependent && !around.nextBoot.storage.unitMounts.includes(line)),
    };
  });
}

/** systemd takes a mount point with a slash anywhere in it, and counts it from the top. */
function rooted(entry: FstabEntry): FstabEntry {
  return entry.point.indexOf("/") > 0 ? { ...entry, point: `/${entry.point}` } : entry;
}

function verdictOn({ entry, weight, flaw, neededBy }: Judged, around: Surroundings): Verdict {
  const isSwap = entry.type === "swap";
  const stops = weight === "stops" || weight === "stops-initramfs";
  const subject = isSwap ? entry.device : entry.point;
  const name = isSwap ? `The swap area ${subject}` : subject;
  const readOnly = weight === "remount" && !flaw ? judgeReadOnly(entry, around) : null;
  if (readOnly) return readOnly;
  if (!flaw)
    return pass({
      subject,
      summary: `${name} ${weight === "on-demand" ? "is not mounted at boot" : isSwap ? "is there" : "can be mounted"}.`,
    });
  if (flaw.kind === "unseen")
    return stops
      ? unknown(flaw.gap, subject)
      : info({
          subject,
          summary: `${name} could not be checked, and the boot does not depend on it: ${flaw.gap.reason}.`,
        });
  const grounds = {
    subject,
    evidence: [entry.evidence, ...flaw.evidence] as [FstabEntry["evidence"], ...FstabEntry["evidence"][]],
    fix: flaw.fix,
  };
  if (flaw.kind === "risk")
    return (weight === "on-demand" ? info : warn)({
      ...grounds,
      summary: `${name} may fail to mount, since ${flaw.cause}.`,
    });
  if (weight === "remount") return judgeRootFlaw(entry, flaw, around);
  const timeout = entry.options
    .find((option) => option.startsWith("x-systemd.device-timeout="))
    ?.split("=")[1];
  const wait =
    flaw.kind === "device"
      ? `waits ${timeout === undefined ? "90 s" : timeout.replace(/^\d+$/, "$& s")} for it, and then `
      : "";
  const outcomes: Partial<Record<Weight, string>> = {
    stops: `${neededBy ? `${neededBy.point} needs it, so ` : ""}the boot ${wait}stops in emergency mode`,
    "stops-initramfs": "the initramfs mounts /usr whatever its options, and stops at its shell",
    delays: `the boot ${wait}goes on without it`,
    optional: "the boot goes on without it",
  };
  const summary = `${name} cannot be ${isSwap ? "used" : "mounted"}, since ${flaw.cause}; ${outcomes[weight] ?? "the boot does not mount it"}.`;
  return (stops ? fail : weight === "on-demand" ? info : warn)({ ...grounds, summary });
}
