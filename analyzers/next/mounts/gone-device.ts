import { displayName } from "../../../model/block-stack.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { specOf } from "../layout.js";
import { lineOf, mountedNow, type Surroundings } from "./flaw.js";
import { mendSlip } from "./slips.js";
import { mountsAs } from "./types.js";

/** What to do about a line whose device does not exist. */
export function mendGoneDevice(entry: FstabEntry, nofailHelps: boolean, around: Surroundings): string[] {
  const { point, type } = entry;
  const isSystem = point === "/" || point === "/usr";
  const now = mountedNow(entry, null, around);
  const [device] = around.layout.devicesAt(point);
  // A folder that was bound there is not what the device's name would mount.
  const isWhole = isSystem || now?.root === "/" || now?.type === "btrfs";
  if (device && isWhole && mountsAs(device.content?.type ?? "", isSystem ? "auto" : type))
    return [
      note(
        `Write ${specOf(device)} in ${lineOf(entry)}: that is ${displayName(device)}, which is ${point} now.`,
      ),
    ];
  const correct = `${lineOf(entry)} (\`lsblk -f\` lists the devices)`;
  if (point === "/") return [note(`Correct ${correct}.`)];
  const slip = nofailHelps ? mendSlip(entry, "nofail") : null;
  if (slip)
    return [slip, note("If the device should be there, correct its name too; `lsblk -f` lists them.")];
  return [
    note(`Correct ${correct}, ${nofailHelps ? "remove it, or add nofail to its options" : "or remove it"}.`),
  ];
}
