import { attempt, GapError } from "../../../model/fact.js";
import { evidence, type Evidence } from "../../../model/finding.js";
import { EFIVARS, type LoadOption } from "../../../model/firmware.js";
import { damaged, notShown } from "../../../model/gaps.js";
import type { Obstacle, Remedy, Route } from "../../../model/route.js";
import { bootEntries, findVariable, idsIn, numberIn, variableEvidence } from "../../../model/variables.js";
import { startEfiProgram } from "../efi-program.js";
import { holdsNoFiles } from "../volumes.js";
import { gone, lost, newWalk, type Ending, type Walk } from "../walk.js";
import { partitionsOfDevice, removablePath } from "./whole-device.js";

interface Choice {
  id: string;
  name: string;
  /** Null if the variable cannot be read. */
  option: LoadOption | null;
  evidence: Evidence;
  isNext: boolean;
  isCurrent: boolean;
}

/** One thing that the firmware tries, and what comes of it. */
interface Try {
  name: string;
  /** Null for the removable-media path. */
  choice: Choice | null;
  route: Route;
  ending: Ending;
}

type Failure = Try & { obstacle: Obstacle };

/** The bit of OsIndications that asks for the firmware's setup. */
const TO_SETUP = 0x1;

/** BootNext, then BootOrder, then the removable-media path: each until one does not come back. */
export function startUefi(walk: Walk): Ending {
  const choices = choicesOf(walk);
  const { failed, last } = tryInOrder(walk, choices);
  const reached = last?.choice ? choices.slice(0, choices.indexOf(last.choice)) : choices;
  const networks = reached.filter(isNetwork);
  const asked = setupRequest(walk);
  if (!asked && networks.some(({ isCurrent }) => isCurrent)) return lost(walk, "firmware", FROM_NETWORK);

  const own = failed.find(({ choice }) => choice?.isCurrent);
  const instead = last?.ending.how === "lost" ? last.ending.otherSystem : undefined;
  // The shell is where the firmware gives up, unless a sound entry comes after it.
  const isShell = last?.choice?.option?.path.medium === "firmware" && last.ending.how === "halts";
  const rest = choices.slice(reached.length + 1);
  const givesUp =
    isShell && !last.choice?.isNext && (tryInOrder(walk, rest).last?.ending.how ?? "halts") === "halts";
  if (last && !givesUp && !(own && instead)) {
    Object.assign(walk.route, last.route);
    walk.route.risks.unshift(
      ...failed.map((one) => passedOver(one.obstacle, one.choice, last.name)),
      ...networks.slice(0, 1).map(networkFirst),
    );
    return asked ?? last.ending;
  }
  const cause = own ?? failed[0];
  if (!cause) return asked ?? nothingToStart(walk);
  Object.assign(walk.route, cause.route);
  const outcome = instead ? `starts ${instead} instead` : "finds nothing else to start";
  return {
    how: "halts",
    obstacle: { ...cause.obstacle, cause: `${cause.obstacle.cause}, and the firmware ${outcome}` },
  };
}

/** Those that come back, and the first that does not. */
function tryInOrder(walk: Walk, choices: Choice[]): { failed: Failure[]; last: Try | null } {
  const plans = [
    ...choices.map((choice) => ({ choice, name: choice.name, go: (own: Walk) => tryChoice(own, choice) })),
    ...walk.volumes.systemPartitions().map((volume) => ({
      choice: null,
      name: `the removable-media path on ${volume.name}`,
      go: (own: Walk) =>
        !holdsNoFiles(volume) && own.volumes.locate(volume, removablePath(own)).kind === "file"
          ? startEfiProgram(own, volume, removablePath(own))
          : null,
    })),
  ];
  const failed: Failure[] = [];
  for (const { choice, name, go } of plans) {
    const own = newWalk(walk);
    own.route.entry = name;
    const seen = attempt(() => go(own));
    const ending = seen.known ? seen.value : lost(own, "firmware", seen.gap);
    if (ending === null) continue;
    const tried = { name, choice, route: own.route, ending };
    if (ending.how !== "returns") return { failed, last: tried };
    if (!failed.some(({ obstacle }) => obstacle.subject === ending.obstacle.subject))
      failed.push({ ...tried, obstacle: ending.obstacle });
  }
  return { failed, last: null };
}

/** A disk that is reached by iSCSI has the network in its path too. */
function isNetwork({ option }: Choice): boolean {
  return option?.path.medium === "network" && option.path.partition === null;
}

function setupRequest({ variables }: Walk): Ending | null {
  const variable = findVariable(variables, "OsIndications");
  if (!variable || !((numberIn(variable) ?? 0) & TO_SETUP)) return null;
  return {
    how: "halts",
    obstacle: {
      stage: "firmware",
      subject: "OsIndications",
      cause: "The firmware has been asked to open its setup at the next boot, which waits for a person",
      evidence: [variableEvidence(variable, "asks for the firmware's setup")],
      remedy: { kind: "firmware-setup" },
    },
  };
}

const FROM_NETWORK = notShown(
  "this machine starts from the network, and what the server will send is not known",
);

function choicesOf({ variables }: Walk): Choice[] {
  const ids = (name: string): string[] => {
    const variable = findVariable(variables, name);
    if (variable?.problem) throw new GapError(damaged(`${name} cannot be read: ${variable.problem}`));
    return idsIn(variable) ?? [];
  };
  const [next, [current]] = [ids("BootNext"), ids("BootCurrent")];
  const entries = bootEntries(variables);
  return [...next, ...ids("BootOrder")].flatMap((id, position) => {
    const entry = entries.find((other) => other.id === id);
    if (!entry) return [];
    const { option, variable } = entry;
    const isNext = position < next.length;
    if (option && !isNext && (!option.active || option.application)) return [];
    const name = `Boot${id}${option ? ` "${option.label.trim()}"` : ""}${isNext ? " (BootNext)" : ""}`;
    const text = option?.path.text ?? variable.problem ?? "it is empty";
    return {
      id,
      name,
      option,
      isNext,
      isCurrent: id === current,
      evidence: variableEvidence(variable, text),
    };
  });
}

/** Null for an entry that the firmware passes over without a word. */
function tryChoice(walk: Walk, choice: Choice): Ending | null {
  const { volumes } = walk;
  const { name, option, isCurrent } = choice;
  if (!option) throw new GapError(damaged(`${name} cannot be read: ${choice.evidence.text}`));
  const { partition, file, medium, text } = option.path;
  // fwupd's program hands an update to the firmware, and restarts the machine.
  const isUpdate = choice.isNext && /fwup/i.test(`${file ?? ""} ${option.data ?? ""}`);
  if (isNetwork(choice) || isUpdate) return null;
  if (medium === "firmware" || /^VenMedia\([^/]*$/.test(text))
    return tryFirmwareProgram(walk, choice, option.label);
  if (text.startsWith("BBS(")) return null;
  // A rescue stick will be pulled out.
  if (medium === "removable" && walk.runningParameters === null) return null;
  const named =
    partition === null ? null : volumes.find(({ device }) => device?.partition?.uuid === partition);
  if (partition !== null && !named) {
    if (medium === "removable") return null;
    const proof = evidence("/dev/disk/by-partuuid", `has no ${partition}`);
    return dead(choice, `${name} points at a partition that is on no disk of this machine`, proof);
  }
  if (named && holdsNoFiles(named)) {
    const proof = evidence(`/dev/${named.name}`, named.type ? `holds ${named.type}` : "holds no filesystem");
    return dead(
      choice,
      `${name} points at ${named.name}, which has no filesystem that the firmware reads`,
      proof,
    );
  }
  // Data that is no text is the firmware's own mark on the entry.
  const options = /^(?:[0-9a-f]{2})+$/.test(option.data ?? "") ? null : option.data;
  const wanted = file ?? removablePath(walk);
  for (const volume of named ? [named] : partitionsOfDevice(walk, text, isCurrent)) {
    if (holdsNoFiles(volume)) continue;
    const { path, kind } = volumes.locate(volume, wanted);
    if (kind === "file") return startEfiProgram(walk, volume, wanted, options);
    if (file !== null && named) return dead(choice, `${name} starts ${file}, which is gone`, gone(path));
  }
  return null;
}

function dead(choice: Choice, cause: string, proof: Evidence): Ending {
  const subject = `Boot${choice.id}`;
  return {
    how: "returns",
    obstacle: {
      stage: "firmware",
      subject,
      cause,
      evidence: [choice.evidence, proof],
      remedy: { kind: "uefi-loader" },
    },
  };
}

function tryFirmwareProgram(
  walk: Walk,
  { id, name, isNext, evidence: proof }: Choice,
  label: string,
): Ending | null {
  const isShell = /shell/i.test(label);
  if (!isShell && !(isNext && /setup|UiApp|menu|diagnos/i.test(label))) return null;
  // A shell could undo Secure Boot, so the firmware does not run it then.
  if (isShell && walk.secureBoot) return null;
  const { volumes } = walk;
  const hasScript = (): boolean =>
    volumes
      .systemPartitions()
      .some((volume) => volumes.isReadable(volume) && volumes.locate(volume, "/startup.nsh").kind === "file");
  if (isShell && hasScript())
    return lost(
      walk,
      "firmware",
      notShown("the firmware's shell runs startup.nsh, which cannot be followed"),
    );
  const remedy: Remedy = { kind: isNext ? "boot-next" : "boot-order" };
  const cause = `The firmware starts ${name}, which waits for a person`;
  return {
    how: "halts",
    obstacle: { stage: "firmware", subject: `Boot${id}`, cause, evidence: [proof], remedy },
  };
}

function passedOver(obstacle: Obstacle, choice: Choice | null, instead: string): Obstacle {
  const isLeftover = obstacle.stage === "firmware" && choice !== null && !choice.isCurrent;
  return {
    ...obstacle,
    cause: `${obstacle.cause}, so the firmware goes on to ${instead}`,
    remedy: isLeftover ? { kind: "delete-entry", of: choice.id } : obstacle.remedy,
    aside: true,
  };
}

function networkFirst({ id, name, isNext, evidence: proof }: Choice): Obstacle {
  return {
    stage: "firmware",
    subject: `Boot${id}`,
    cause: `${name} comes ahead of the disk, so a server that answers on the network decides what starts`,
    evidence: [proof],
    remedy: { kind: isNext ? "boot-next" : "boot-order" },
    aside: true,
  };
}

function nothingToStart(walk: Walk): Ending {
  const { volumes, variables, runningParameters } = walk;
  const [esp] = volumes.systemPartitions();
  if (volumes.doubt) return lost(walk, "firmware", volumes.doubt);
  // A hypervisor that hands over the kernel itself needs no entry, and some firmware hides its variables.
  const fromLoader = runningParameters?.some(({ key }) => key === "BOOT_IMAGE") ?? true;
  const current = idsIn(findVariable(variables, "BootCurrent"))?.[0];
  const currentPath = bootEntries(variables).find(({ id }) => id === current)?.option?.path;
  if (
    !esp ||
    variables.length === 0 ||
    (currentPath?.partition === null && !fromLoader) ||
    (current === undefined && !fromLoader)
  )
    return lost(walk, "firmware", notShown("the firmware's variables do not show how this machine starts"));
  const order = idsIn(findVariable(variables, "BootOrder"))?.join(",") ?? "not set";
  const entry = bootEntries(variables).find(({ id }) => id === current);
  const lead =
    entry?.option && !entry.option.active
      ? `Boot${entry.id}, which started this boot, is inactive`
      : current !== undefined && !order.includes(current)
        ? `Boot${current}, which started this boot, is ${entry ? "not in BootOrder" : "gone"}`
        : "No active entry of the firmware leads to a loader";
  return {
    how: "halts",
    obstacle: {
      stage: "firmware",
      subject: "BootOrder",
      cause: `${lead}, and the ESP has no loader at the removable-media path`,
      evidence: [
        evidence(EFIVARS, `BootOrder: ${order}`),
        gone(volumes.locate(esp, removablePath(walk)).path),
      ],
      remedy: { kind: "uefi-loader" },
    },
  };
}
