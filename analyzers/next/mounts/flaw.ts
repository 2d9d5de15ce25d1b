import { valueOf, type Gap } from "../../../model/fact.js";
import type { Facts } from "../../../model/facts.js";
import type { Evidence } from "../../../model/finding.js";
import type { NextBoot } from "../../../model/next-boot.js";
import type { BlockDevice, FstabEntry, Mount } from "../../../model/storage.js";
import { pathOfUnit } from "../../../model/unit-names.js";
import type { Layout } from "../layout.js";

/** `cause` finishes "POINT cannot be mounted, since ...". A `risk` may not come true. */
export interface Obstruction {
  kind: "device" | "mount" | "driver" | "risk";
  cause: string;
  evidence: Evidence[];
  fix: string[];
}

export type Flaw = Obstruction | { kind: "unseen"; gap: Gap };

export interface Surroundings {
  nextBoot: NextBoot;
  layout: Layout;
  facts: Facts;
}

export const lineOf = ({ evidence: { source, line } }: FstabEntry): string =>
  source === "/etc/fstab" ? `line ${line ?? 1} of ${source}` : source;
export const isBind = ({ options }: FstabEntry): boolean =>
  options.includes("bind") || options.includes("rbind");

export function mountedNow(
  { point }: FstabEntry,
  device: BlockDevice | null,
  { layout }: Surroundings,
): Mount | undefined {
  return layout.mounts.findLast(
    (mount) => mount.point === point && (!device || layout.stack.devicesOf(mount).includes(device)),
  );
}

export function hasOwnPreparation({ options }: FstabEntry): boolean {
  return options.some((option) => /^x-systemd\.(?:requires|after)=/.test(option));
}

export function cameUpAtBoot({ point }: FstabEntry, facts: Facts): boolean {
  const finish = valueOf(facts.manager)?.finish ?? 0;
  return (valueOf(facts.units) ?? []).some(
    ({ name, activeEnter }) =>
      name.endsWith(".mount") && pathOfUnit(name) === point && activeEnter > 0 && activeEnter <= finish,
  );
}

/** Other inits mount what they can, and go on. */
export function hasSystemd({ facts }: Surroundings): boolean {
  return valueOf(facts.system)?.systemd !== false;
}
