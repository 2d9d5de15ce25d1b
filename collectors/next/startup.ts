import { posix } from "node:path";
import { attempt, valueOf } from "../../model/fact.js";
import { evidence, type Evidence } from "../../model/finding.js";
import type { KernelParameter } from "../../model/installation.js";
import type { DefaultTarget, Startup } from "../../model/next-boot.js";
import { parseAssignments } from "../text.js";
import type { InstalledFiles } from "./installed-files.js";
import { unitFileOf, unmetRequirements } from "./unit-files.js";

const ESSENTIAL = [
  "sysinit.target",
  "basic.target",
  "multi-user.target",
  "systemd-udevd.service",
  "systemd-udev-trigger.service",
];
const SHORTHANDS = new Map([
  ...["emergency", "-b"].map((word) => [word, "emergency.target"] as const),
  ...["rescue", "single", "s", "S", "-s", "1"].map((word) => [word, "rescue.target"] as const),
  ...["2", "3", "4"].map((word) => [word, "multi-user.target"] as const),
  ["5", "graphical.target"],
]);

export function collectStartup(files: InstalledFiles, parameters: KernelParameter[]): Startup {
  const { machine } = files;
  const usesSelinux = parseAssignments("", machine.attribute("/etc/selinux/config")).some(
    ({ key, value }) => key === "SELINUX" && value !== "disabled",
  );
  const asked = unitAskedFor(parameters);
  const target = attempt(() => defaultTarget(files, asked));
  return {
    target,
    asked,
    unmet: unmetRequirements(files, valueOf(target)?.name ?? "multi-user.target"),
    masked: ESSENTIAL.flatMap((unit) => {
      const path = `/etc/systemd/system/${unit}`;
      return machine.linkText(path) === "/dev/null"
        ? { unit, evidence: evidence(path, "links to /dev/null") }
        : [];
    }),
    requests: [...(usesSelinux ? ["/.autorelabel"] : []), "/forcefsck", "/system-update"].filter((path) =>
      machine.exists(path),
    ),
  };
}

function unitAskedFor(parameters: KernelParameter[]): string | undefined {
  return parameters
    .flatMap(
      ({ key, value }) =>
        (key === "systemd.unit" ? value : value === null ? SHORTHANDS.get(key) : null) ?? [],
    )
    .at(-1);
}

function defaultTarget(files: InstalledFiles, wish: string | undefined): DefaultTarget {
  const { machine } = files;
  let name = wish ?? "default.target";
  let proof: Evidence | null = null;
  const done = (state: DefaultTarget["state"]): DefaultTarget => ({
    name,
    state,
    evidence: proof ?? evidence(`/etc/systemd/system/${name}`, "does not exist"),
    onCommandLine: wish !== undefined,
  });
  // systemd takes a link for another name of a unit, and looks that name up anew.
  for (const seen = new Set<string>(); !seen.has(name);) {
    seen.add(name);
    const path = unitFileOf(machine, name);
    if (path === undefined) {
      // Throws where its absence says nothing.
      files.stat(`/usr/lib/systemd/system/${name}`);
      return done("missing");
    }
    const link = machine.linkText(path);
    proof ??= evidence(path, link === null ? "is a unit" : `links to ${link}`);
    if (link === "/dev/null") return done("masked");
    if (link === null || posix.basename(link) === name) return done(files.stat(path) ? "there" : "missing");
    name = posix.basename(link);
  }
  return done("missing");
}
