import { diskOf } from "../../model/disk-names.js";
import type { Facts } from "../../model/facts.js";
import { classText, type FaultClass } from "../../model/signatures/classes.js";
import { listOf } from "../wording.js";
import type { Fault } from "./faults.js";
import { describeHardware, disksOf } from "../devices/identity.js";

/** What stands for a value that the line did not give. Anywhere else, the placeholder just goes. */
const VAGUE: [placeholder: RegExp, words: string][] = [
  [/^\{device\}/, "A device"],
  [/(?<=\b(?:on|of|at) )\{device\}/, "a device"],
  [/(?<=killed )\{detail\}/, "a process"],
  [/: \{detail\}| \((?:Xid )?\{detail\}\)/, ""],
];

/** A boot stops once, in however many lines it says so. */
const STOPS: FaultClass[] = ["loader", "no-root", "no-init", "hung-job", "emergency"];

/** One sentence: what happened, where, how often, and after what. */
export function describeFault(fault: Fault, facts: Facts): string {
  const { event, diagnosis } = fault.lead;
  const alike = fault.all.filter((other) => other.diagnosis === diagnosis).map((other) => other.event);
  const devices = [
    ...new Set(
      alike.flatMap(({ device, named }) => (device === null ? [] : nameDevice(device, named, facts))),
    ),
  ];
  const details = [...new Set(alike.flatMap(({ details: own }) => own))];
  const what = fill(fill(diagnosis.meaning, "device", listOf(devices)), "detail", listOf(details, 3));

  const { frame } = event;
  const where =
    frame && fault.class !== "kernel-panic"
      ? `, in ${frame.name}${frame.module ? ` of the module ${frame.module}` : ""}`
      : "";
  const count = alike.reduce((sum, other) => sum + other.count, 0);
  const often = count > 1 && !STOPS.includes(fault.class) ? ` (${count} times)` : "";
  const after = fault.cause
    ? `, after the ${classText(fault.cause.class).fault}${fault.cause.subject && fault.cause.subject !== fault.subject ? ` (${fault.cause.subject})` : ""}`
    : "";
  return `${what.replace(/[.!]+$/, "")}${where}${often}${after}${event.overcome ? outcomeOf(fault) : ""}.`;
}

function outcomeOf({ class: kind }: Fault): string {
  if (kind === "firmware-missing") return "; it then loaded another, so this is harmless";
  return kind === "raid-degraded" ? ", and has since been rebuilt" : ", but the boot went on";
}

function fill(meaning: string, name: string, value: string): string {
  const placeholder = `{${name}}`;
  if (value !== "") return meaning.replaceAll(placeholder, () => value);
  const worded = VAGUE.reduce(
    (text, [pattern, words]) => (pattern.source.includes(name) ? text.replace(pattern, words) : text),
    meaning,
  );
  return worded.replaceAll(` ${placeholder}`, "");
}

/** With the model and the serial number only where this very boot's disks are known: names move between boots. */
function nameDevice(device: string, named: string | null, facts: Facts): string {
  const disks = disksOf(facts) ?? [];
  const marks = new Set(
    disks.filter(({ name, id }) => name === diskOf(device) && id !== null).map(describeHardware),
  );
  const port = named !== null && !named.startsWith(device) ? named : null;
  const notes = [...(port ? [device] : []), ...(marks.size === 1 ? marks : [])];
  return `${port ?? device}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
}
