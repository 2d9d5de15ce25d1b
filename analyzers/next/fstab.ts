import { lastParameter } from "../../model/device-specs.js";
import { defineCheck, orPass, skip } from "../check.js";
import { Layout } from "./layout.js";
import { judgeFstab } from "./mounts/judge.js";

export const fstab = defineCheck({
  id: "next.fstab",
  title: "Whether fstab's filesystems will mount",
  explanation: {
    judges:
      "Each line of /etc/fstab, and each mount unit that local-fs.target requires, by systemd's rules: whether its device will exist under exactly that name, holds that type of filesystem, accepts those options, and has a driver for the next kernel. A line that the boot requires fails; one that only delays it (swap, the network) or that it does without (`nofail`) is a warning. So is a line that systemd ignores, and one that leaves the root read-only.",
    matters:
      "One required line that cannot be mounted puts the machine into emergency mode, before the network and SSH have started.",
    mend: "Correct the line or remove it. Add `nofail` to whatever the machine can start without.",
  },
  needs: ["nextBoot", "fstab", "blockDevices"],
  run({ nextBoot, fstab: entries }, { facts }) {
    const setting = lastParameter(nextBoot.route.linux?.parameters ?? [], "fstab")?.value ?? "";
    if (/^(?:0|no|off|false)$/.test(setting)) return skip("The command line switches fstab off.");
    return orPass(
      judgeFstab(entries, { nextBoot, facts, layout: new Layout(nextBoot, facts) }),
      "fstab has nothing to mount.",
    );
  },
});
