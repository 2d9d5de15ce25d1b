import type { Machine } from "../../machine/machine.js";
import type { System } from "../../model/installation.js";
import { toNumber } from "../text.js";

/** The kernel gives its first PID namespace this fixed number (PROC_PID_INIT_INO). */
const HOST_PID_NAMESPACE = "pid:[4026531836]";
const CONTAINER_MARKERS = ["/run/systemd/container", "/run/.containerenv", "/.dockerenv"];
const CONTAINER_MANAGERS =
  /^Virtualization=(?:docker|podman|lxc|lxc-libvirt|systemd-nspawn|openvz|rkt|wsl|container-other)\s*$/m;

const ARCHITECTURES: [RegExp, string][] = [
  [/x86.64|amd64/, "x86_64"],
  [/aarch64|arm64/, "aarch64"],
  [/riscv64/, "riscv64"],
  [/loongarch64|loong64/, "loongarch64"],
  [/i[3-6]86|^x86$|-686/, "i686"],
  [/armv7|armmp|^arm$/, "arm"],
  [/ppc64|powerpc64/, "ppc64"],
  [/s390x/, "s390x"],
];

export function collectSystem(machine: Machine): System {
  const kernel =
    machine.attribute("/proc/sys/kernel/osrelease") ??
    machine.attribute("/proc/version")?.split(" ")[2] ??
    null;
  const manager = machine.live ? "" : (machine.attribute("/capture/systemctl-show-manager.txt") ?? "");
  return {
    bootId: toId(machine.attribute("/proc/sys/kernel/random/boot_id")),
    machineId: toId(machine.attribute("/etc/machine-id")),
    hostname: hostnameOf(machine),
    kernel,
    architecture: architectureOf([
      machine.attribute("/proc/sys/kernel/arch"),
      /^Architecture=(\S+)/m.exec(manager)?.[1],
      kernel,
      machine.live ? ({ x64: "x86_64" }[process.arch as string] ?? process.arch) : null,
    ]),
    container: machine.live ? runsInContainer(machine) : CONTAINER_MANAGERS.test(manager),
    systemd: machine.live
      ? machine.exists("/run/systemd/system")
      : manager !== "" || bootsIntoSystemd(machine),
    takenAt: machine.live ? new Date().toISOString() : toTime(machine.attribute("/capture/time.txt")),
    uptimeSeconds: toNumber(machine.attribute("/proc/uptime")?.split(" ")[0]),
  };
}

export function toId(text: string | null | undefined): string | null {
  const id = text?.replaceAll("-", "").toLowerCase() ?? "";
  return /^[0-9a-f]{32}$/.test(id) ? id : null;
}

function toTime(text: string | null): string | null {
  const time = Date.parse(text ?? "");
  return Number.isNaN(time) ? null : new Date(time).toISOString();
}

export function architectureOf(hints: (string | null | undefined)[]): string | null {
  return (
    hints.flatMap((hint) => ARCHITECTURES.find(([pattern]) => pattern.test(hint ?? ""))?.[1] ?? [])[0] ?? null
  );
}

function runsInContainer(machine: Machine): boolean {
  const namespace = machine.linkText("/proc/self/ns/pid");
  if (namespace !== null && namespace !== HOST_PID_NAMESPACE) return true;
  if (!CONTAINER_MARKERS.some((marker) => machine.exists(marker))) return false;
  // A virtual machine made from a container image keeps the marker, but shares its root with PID 1.
  const rootOf = (pid: string): string | undefined =>
    /^\d+ \d+ (\S+ \S+) \/ /m.exec(machine.attribute(`/proc/${pid}/mountinfo`) ?? "")?.[1];
  return namespace === null || rootOf("self") !== rootOf("1");
}

function bootsIntoSystemd(machine: Machine): boolean | null {
  const init = machine.exists("/sbin/init") ? machine.resolve("/sbin/init").path : null;
  if (init !== null) return init.endsWith("/systemd");
  return machine.exists("/usr/lib/systemd/systemd") || machine.exists("/lib/systemd/systemd") ? true : null;
}

function hostnameOf(machine: Machine): string | null {
  const running = machine.attribute("/proc/sys/kernel/hostname");
  // The kernel's own word until a name is set.
  return (running === "(none)" ? null : running) ?? machine.attribute("/etc/hostname");
}
