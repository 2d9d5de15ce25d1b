import type { ExaminedBoot } from "../../model/facts.js";
import { note, sh } from "../advice/shell.js";
import { journalOf } from "../advice/this-boot.js";

/** To be waited for is the whole job of these, and what follows them would break without it. */
const MEANT_TO_BLOCK =
  /^(?:systemd-|cloud-|dracut-|initrd-|lvm2-|zfs-|plymouth-|ifup|networking\.|network\.|wicked)|wait-online|settle/;

/** The end of a fix for a unit that held the boot up. The editor comes last, or it would swallow pasted lines. */
export function mendSlowUnit(unit: string, examined: ExaminedBoot): string[] {
  const look = [
    note(`See what ${unit} spends the time on, and mend that:`),
    `${journalOf(examined)} ${sh`-u ${unit}`}`,
  ];
  if (!unit.endsWith(".service") || MEANT_TO_BLOCK.test(unit)) return look;
  return [
    ...look,
    note(
      "Or, if nothing needs it to be done first, let the boot go on beside it: give it Type=simple, or replace its Before= with After=multi-user.target:",
    ),
    sh`systemctl edit --full ${unit}`,
  ];
}
