import { diskOf } from "../../model/disk-names.js";
import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { note, sh } from "../advice/shell.js";
import { bootwiseOn } from "../advice/this-boot.js";
import { describeHardware, disksOf, type Hardware } from "../devices/identity.js";

// A log calls a disk by the kernel's name, and after a restart that may be a healthy disk's.

export interface DiskToday {
  /** A path that leads to that disk now. Null where none is known to. */
  node: string | null;
  /** A line of a fix, where the logged name may no longer hold. */
  caution: string[];
  /** Lines of a fix that find the disk, where there is no path. */
  search: string[];
}

/** How to reach the disk that held `device`, such as `sdb1`, in this boot. */
export function diskToday(device: string, examined: ExaminedBoot): DiskToday {
  const name = diskOf(device);
  if (name === null) return { node: null, caution: [], search: [] };
  const disk = onlyHolder(name, examined.facts);
  const link = disk && lastingLink(disk, examined.facts);
  if (examined.boot.ended === "running") return { node: link ?? `/dev/${name}`, caution: [], search: [] };
  const caution = (how: string): string[] => [
    note(`${name} was the disk's name in that boot, and may be another disk's now. ${how}`),
  ];
  if (link) return { node: link, caution: caution(`Its lasting name is ${link}.`), search: [] };
  const list = "lsblk -d -o NAME,MODEL,SERIAL,SIZE";
  if (disk) return { node: null, caution: caution(`Look for ${describeHardware(disk)}.`), search: [list] };
  return {
    node: null,
    caution: caution(
      "Find it by the model and size that the log may show; if several disks fit, examine each.",
    ),
    search: [`${bootwiseOn("logs", examined)} ${sh`--device ${name}`} | head -20`, list],
  };
}

/** Null too where disks came and went under that name, or nothing tells this one from others. */
function onlyHolder(name: string, facts: Facts): Hardware | null {
  const [first, ...others] = (disksOf(facts) ?? []).filter((disk) => disk.name === name);
  return first?.id && others.every(({ id }) => id === first.id) ? first : null;
}

/** Only a link that is made of the disk's identity: others under by-id go by its place or its content. */
function lastingLink({ name, id }: Hardware, facts: Facts): string | null {
  const devices = [...(valueOf(facts.blockDevices) ?? []), ...(valueOf(facts.goneDevices) ?? [])];
  const links = [
    ...devices.flatMap((device) => (device.name === name ? device.aliases : [])),
    ...(valueOf(facts.log)?.aliases ?? []).flatMap(({ device, links: own }) => (device === name ? own : [])),
  ].filter((link) => link.startsWith("/dev/disk/by-id/"));
  return (
    links.find((link) => id !== null && link.includes(id)) ??
    links.find((link) => /\/(?:wwn-|nvme-eui\.)/.test(link)) ??
    null
  );
}
