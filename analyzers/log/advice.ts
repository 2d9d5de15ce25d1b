import { known, valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { rebuildInitramfs } from "../advice/distribution.js";
import { note, quote } from "../advice/shell.js";
import { diskToday } from "./disk-advice.js";

/** A log has no os-release, but distributions mark their kernels. */
const KERNEL_MARKS: [RegExp, string][] = [
  [/\.(?:el|fc|amzn)\d/, "fedora"],
  [/-(?:generic|lowlatency|amd64|686-pae|arm64|armmp|pve)$|\+deb\d/, "debian"],
  [/-default$/, "opensuse"],
  [/-(?:arch|zen)\d|-MANJARO$/, "arch"],
];

/** A signature's advice as a fix for this machine. */
export function fixFrom(advice: string[], device: string | null, examined: ExaminedBoot): string[] {
  const { node, caution, search } = diskToday(device ?? "", examined);
  // The last boot of a console's log may still stand at its prompt, where the logged name holds.
  const isStale = caution.length > 0 && (examined.boot.index < 0 || examined.boot.ended !== null);
  const lines = advice.map((line) => {
    if (line === "{rebuild-initramfs}") return rebuildInitramfs(withDistribution(examined.facts));
    if (line.startsWith("#"))
      return note(
        line
          .slice(1)
          .trim()
          .replaceAll("{device}", () => device ?? "the device"),
      );
    const command = line
      .replaceAll("{disk}", () => (node === null ? "/dev/DISK" : quote(node)))
      .replaceAll("{device}", () => quote(device ?? "DEVICE"));
    if (node === null && line.includes("{disk}")) return note(`${command}, for the disk concerned`);
    return isStale && line.includes("{device}")
      ? note(`${command}, but with the name that it has now`)
      : command;
  });
  return [...caution, ...(advice.some((line) => line.includes("{disk}")) ? search : []), ...lines];
}

function withDistribution(facts: Facts): Facts {
  const release = valueOf(facts.log)?.kernel.release ?? "";
  const id = KERNEL_MARKS.find(([mark]) => mark.test(release))?.[1];
  return facts.osRelease?.known || !id
    ? facts
    : { ...facts, osRelease: known({ id, like: [], version: null, name: id }) };
}
