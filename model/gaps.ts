import { messageOf } from "./errors.js";
import { GapError, type Gap } from "./fact.js";

export function denied(path: string): Gap {
  return {
    cause: "permission",
    reason: `${path} cannot be read by this user`,
    remedy: "Run bootwise as root.",
  };
}

export function deniedToRoot(path: string): Gap {
  return {
    cause: "permission",
    reason: `${path} cannot be read, though this is root`,
    remedy: "Run bootwise as root with full rights, outside any sandbox.",
  };
}

export function notCaptured(what: string): Gap {
  return {
    cause: "not-captured",
    reason: `${what} is not in this source`,
    remedy: "Run bootwise on the running machine itself.",
  };
}

export function damaged(reason: string): Gap {
  return { cause: "damaged", reason, remedy: null };
}

/** The machine was open to us, but does not tell. */
export function notShown(reason: string, remedy: string | null = null): Gap {
  return { cause: "not-shown", reason, remedy };
}

export const NOT_RECORDED: Gap = {
  cause: "not-recorded",
  reason: "the machine's state was not recorded during this boot, only its log",
  remedy: "The agent records it for every boot: bootwise service install",
};

export const NO_SYSTEMD: Gap = {
  cause: "no-systemd",
  reason: "this system does not run systemd",
  remedy: null,
};

export const IN_CONTAINER: Gap = {
  cause: "container",
  reason: "this is a container: the firmware, the kernel and the disks belong to its host",
  remedy: "Run bootwise on the host.",
};

/** The gap behind whatever a collector or a check threw. */
export function gapOf(error: unknown, thrower: string): Gap {
  if (error instanceof GapError) return error.gap;
  return {
    cause: "bug",
    reason: `${thrower} crashed (${messageOf(error)})`,
    remedy: "This is a fault in bootwise: please report it.",
  };
}

export const LINE_CUT = notShown(
  "the line that gives the boot's time is cut short",
  "Give journalctl --no-pager.",
);
