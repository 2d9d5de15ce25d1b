import { FIRMWARE_NAMES } from "../../model/boot.js";
import type { Change } from "../../model/change.js";
import { valueOf } from "../../model/fact.js";
import type { ExaminedBoot, Facts } from "../../model/facts.js";
import { GUID, type EfiVariable } from "../../model/firmware.js";
import { bootEntries, findVariable, idsIn } from "../../model/variables.js";
import { countOf } from "../wording.js";
import { commandLineChanges } from "./command-line.js";
import { compare, single, type Inventory } from "./compare.js";

const STORES = {
  db: GUID.imageSecurity,
  dbx: GUID.imageSecurity,
  KEK: GUID.global,
  PK: GUID.global,
  MokListRT: GUID.shim,
};

export function platformChanges(before: ExaminedBoot, after: ExaminedBoot): Change[] {
  const both = (kind: Change["kind"], look: (boot: ExaminedBoot) => Inventory): Change[] =>
    compare(kind, look(before), look(after));
  // The log and sysfs word the version differently, so only like is compared with like.
  const logged = ({ facts }: ExaminedBoot): Inventory =>
    single("firmware", valueOf(facts.log)?.start.firmwareVersion);
  const shown = ({ facts }: ExaminedBoot): Inventory => single("firmware", valueOf(facts.platform)?.version);
  const [old, now] = [variablesOf(before.facts), variablesOf(after.facts)];
  return [
    ...both("kernel", ({ boot }) => single("kernel", boot.kernel)),
    ...commandLineChanges(before, after),
    ...both("firmware-mode", ({ boot }) =>
      single("firmware", boot.firmware && FIRMWARE_NAMES[boot.firmware]),
    ),
    ...both("firmware-version", logged(before) && logged(after) ? logged : shown),
    ...both("secure-boot", ({ boot }) =>
      single("SecureBoot", boot.secureBoot === null ? null : boot.secureBoot ? "on" : "off"),
    ),
    ...(old && now ? variableChanges(old, now) : []),
  ];
}

function variablesOf(facts: Facts): EfiVariable[] | null {
  const variables = valueOf(facts.variables);
  return variables?.length ? variables : null;
}

function variableChanges(before: EfiVariable[], after: EfiVariable[]): Change[] {
  const unreadable = new Set(
    [...before, ...after].filter(({ problem }) => problem !== null).map(({ name }) => name),
  );
  const order = (variables: EfiVariable[]): Inventory =>
    new Map(
      ["BootOrder", "BootCurrent", "BootNext"].flatMap((name): [string, string][] => {
        const ids = idsIn(findVariable(variables, name));
        return ids ? [[name, ids.join(",")]] : [];
      }),
    );
  const entries = (variables: EfiVariable[]): Inventory =>
    new Map(
      bootEntries(variables).map(({ variable, option }) => [
        variable.name,
        `${option?.label.trim() ?? ""}${option?.active ? "" : " (inactive)"}: ${option?.path.text ?? ""}`,
      ]),
    );
  return [
    ...compare("boot-order", order(before), order(after)),
    ...compare("boot-entry", entries(before), entries(after)),
    ...Object.entries(STORES).flatMap(([name, guid]) =>
      keyChanges(name, findVariable(before, name, guid), findVariable(after, name, guid)),
    ),
  ].filter(({ subject }) => !unreadable.has(subject));
}

function keyChanges(subject: string, before: EfiVariable | null, after: EfiVariable | null): Change[] {
  const contents = (
    variable: EfiVariable | null,
  ): { certificates: Map<string, string>; hashes: string[] } => {
    const value = variable?.value?.type === "signatures" ? variable.value : null;
    return {
      certificates: new Map(value?.certificates.map(({ sha256, subject: name }) => [sha256, name])),
      hashes: value?.hashes ?? [],
    };
  };
  const [old, now] = [contents(before), contents(after)];
  const only = (own: string[], others: string[]): number => {
    const known = new Set(others);
    return own.filter((hash) => !known.has(hash)).length;
  };
  const [added, removed] = [only(now.hashes, old.hashes), only(old.hashes, now.hashes)];
  const count = ({ length }: string[]): string => countOf(length, "hash", "hashes");
  return [
    ...compare("keys", old.certificates, now.certificates).map((change) => ({ ...change, subject })),
    ...(added + removed > 0
      ? [
          {
            kind: "keys" as const,
            subject,
            before: count(old.hashes),
            after: `${count(now.hashes)}: ${added} new, ${removed} gone`,
          },
        ]
      : []),
  ];
}
