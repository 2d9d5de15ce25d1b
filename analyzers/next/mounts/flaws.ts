import { isDeviceSpec } from "../../../model/device-specs.js";
import { notShown } from "../../../model/gaps.js";
import type { FstabEntry } from "../../../model/storage.js";
import { note } from "../../advice/shell.js";
import { ailing, cutShort, notActivated, setUpByHand, wrongContent } from "./device-flaws.js";
import { missingDriver, missingHelper, unreachable } from "./driver-flaws.js";
import { isBind, lineOf, type Flaw, type Surroundings } from "./flaw.js";
import { mendGoneDevice } from "./gone-device.js";
import { wrongOption } from "./option-flaws.js";
import { mendSplitPoint, splitSource } from "./slips.js";
import { forgottenBind, missingLowerFolder, missingSource, wrongPoint } from "./source-flaws.js";

/** The worst that stands in the way of one line of fstab, or null. */
export function flawOf(entry: FstabEntry, around: Surroundings, nofailHelps: boolean): Flaw | null {
  const presence = isDeviceSpec(entry.device) && !isBind(entry) ? around.layout.presence(entry.device) : null;
  if (presence?.is === "hidden")
    return { kind: "unseen", gap: notShown(`${entry.device} does not exist now, but ${presence.reason}`) };
  if (presence?.is === "gone") {
    const fix = presence.instead
      ? [note(`Write ${presence.instead} in ${lineOf(entry)}.`)]
      : mendGoneDevice(entry, nofailHelps, around);
    return { kind: "device", cause: presence.cause, evidence: [presence.evidence], fix };
  }
  const device = presence?.device ?? null;
  const flaws = [
    device && setUpByHand(entry, device, around),
    notActivated(entry, device, around),
    device && unreachable(device, around),
    device && wrongContent(entry, device, around),
    device && cutShort(device, around),
    presence ? null : (forgottenBind(entry, around) ?? missingSource(entry, around)),
    missingLowerFolder(entry, around),
    wrongPoint(entry, around),
    wrongOption(entry, device, around),
    missingDriver(entry, device, around),
    missingHelper(entry, around),
    device && ailing(device, around),
  ].filter((flaw) => flaw !== null);
  return flaws.find(({ kind }) => kind !== "risk" && kind !== "unseen") ?? flaws[0] ?? null;
}

/** A space has moved a piece of a path into the type's column. */
export function shiftedColumns(entry: FstabEntry): Flaw | null {
  const fix = splitSource(entry)?.fix ?? mendSplitPoint(entry);
  return fix === null
    ? null
    : { kind: "mount", cause: `a space in its line makes ${entry.type} the type`, evidence: [], fix: [fix] };
}
