import { identitiesOf } from "../collectors/capture/identities.js";
import { headsOf, readingsOf, readLargeFiles } from "../collectors/capture/large-files.js";
import { exportEntry, filterKmsg } from "../collectors/capture/log-output.js";
import { mirrorOf } from "../collectors/capture/mirror.js";
import { Redactor } from "../collectors/capture/redactor.js";
import { hideSecrets } from "../collectors/capture/secrets.js";
import { survey } from "../collectors/capture/survey.js";
import { shownState } from "../collectors/capture/systemd-state.js";
import { ALL_STATE_FACTS, snapshot } from "../collectors/index.js";
import { mergeReadings, readStartAndEnd } from "../collectors/logs/boot-log.js";
import type { Journal } from "../collectors/logs/journal.js";
import { rawKmsg } from "../collectors/logs/kmsg.js";
import { interleave } from "../collectors/logs/merge.js";
import { openJournal } from "../collectors/logs/open-journal.js";
import { collectRemoteAccess } from "../collectors/next/remote/index.js";
import { NOTES_PATH, type CaptureNotes } from "../machine/capture/notes.js";
import { RecordingTree } from "../machine/capture/recording-tree.js";
import { writeArchive, type Member, type SetOwner } from "../machine/capture/write-archive.js";
import { Machine } from "../machine/machine.js";
import type { BootStamp } from "../model/boot.js";
import { GapError, need, valueOf, type Gap } from "../model/fact.js";
import type { Facts } from "../model/facts.js";

export interface CaptureOptions {
  redact: boolean;
  /** How many of the latest boots' journals to hold. */
  boots: number;
  setOwner?: SetOwner;
}

export interface CaptureResult {
  bytes: number;
  files: number;
  boots: number;
  /** What could not be read, and is not in it. */
  gaps: (Gap & { what: string })[];
}

/** These come from more than files, or from more files than are worth carrying. */
const NOTED_FACTS = ["system", "space", "leftovers"];
/** A boot's journal is whole up to this many entries; after them come the kernel's lines and its last ones. */
const WHOLE_ENTRIES = 200_000;

/** Saves a machine's evidence. The collectors run over a tree that notes what they read, so none can be forgotten. */
export async function writeCapture(
  source: Machine,
  file: string,
  options: CaptureOptions,
): Promise<CaptureResult> {
  const gaps: CaptureResult["gaps"] = [];
  const tolerate = async <T>(what: string, read: () => T | Promise<T>): Promise<T | null> => {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof GapError)) throw error;
      gaps.push({ ...error.gap, what });
      return null;
    }
  };
  const tree = new RecordingTree(source.tree);
  const machine = new Machine(tree, source.scratch, source.live);
  const facts = await collect(machine, source);
  const system = need(facts.system ?? (await snapshot(source)("system")));
  const journal = await tolerate("the journal", () => openJournal(source, system));
  const boots =
    (journal && (await tolerate("the journal", () => journal.boots())))?.slice(-options.boots) ?? [];
  const bootIds = [system.bootId ?? "", ...boots.map(({ id }) => id)];
  const redactor = options.redact ? new Redactor(identitiesOf(source, facts, bootIds)) : null;
  const redact = (text: string): string => redactor?.text(text) ?? text;
  const filter = (text: string): string => redact(hideSecrets(text));

  const keyFiles = (valueOf(facts.crypttab) ?? []).flatMap(({ keyFile }) =>
    keyFile?.startsWith("/") ? keyFile : [],
  );
  const local = (valueOf(facts.fstab) ?? []).filter(
    ({ point, type }) => point.startsWith("/") && !/^(?:nfs|cifs|smb|fuse|ceph)/.test(type),
  );
  const mountPoints = local.map(({ point }) => point);
  await readLargeFiles(machine, survey(machine, mountPoints, keyFiles), facts);
  const largeFiles = headsOf(machine, redact);

  const mirror = mirrorOf(tree, source, redactor);
  const noted = Object.entries(facts).filter(([name, fact]) => !fact.known || NOTED_FACTS.includes(name));
  const notes: CaptureNotes = {
    absent: mirror.absent.map(redact),
    listed: mirror.listed.map(redact),
    facts: redactJson<Facts>(Object.fromEntries(noted), redact),
    largeFiles,
    readings: readingsOf(machine, redact),
    remoteAccess: redactJson(await collectRemoteAccess(source, snapshot(source)), filter),
  };
  const kmsg = system.container ? null : await tolerate("the kernel's log", () => rawKmsg(source));
  const shown = (savedAs: string, args: string[]): Promise<string | null> | null =>
    facts.manager?.known
      ? tolerate("systemd's state", async () => redact(await shownState(source, savedAs, args)))
      : null;
  const texts = {
    "/capture/time.txt": system.takenAt && `${system.takenAt}\n`,
    "/capture/kmsg.txt": kmsg && filterKmsg(kmsg, filter),
    "/capture/systemctl-show-manager.txt": await shown("/capture/systemctl-show-manager.txt", []),
    "/capture/systemctl-show-units.txt": await shown("/capture/systemctl-show-units.txt", ["--all", "*"]),
    "/capture/omitted.tsv": mirror.omitted,
    [NOTES_PATH]: JSON.stringify(notes),
  };
  const own = (path: string, content: Member["content"]): Member => ({
    path,
    content,
    kind: "file",
    executable: false,
    target: null,
    modified: Date.parse(system.takenAt ?? "") || 0,
  });
  const members = [
    ...Object.entries(texts).flatMap(([path, text]) => (text === null ? [] : own(path, Buffer.from(text)))),
    ...mirror.members,
    ...(journal && boots.length > 0
      ? [own("/capture/journal.export", exportBoots(journal, boots, filter))]
      : []),
  ];
  gaps.push(
    ...Object.values(facts).flatMap((fact) =>
      !fact.known && fact.gap.cause === "permission"
        ? { ...fact.gap, what: "a part of the machine's state" }
        : [],
    ),
  );
  return {
    bytes: await writeArchive(file, members, source.scratch, options.setOwner),
    files: members.length,
    boots: boots.length,
    gaps,
  };
}

async function collect(recorded: Machine, source: Machine): Promise<Facts> {
  const [lookUp, unrecorded] = [snapshot(recorded), snapshot(source)];
  const facts = ALL_STATE_FACTS.map(async (name): Promise<[string, unknown]> => [
    name,
    await (name === "leftovers" ? unrecorded : lookUp)(name),
  ]);
  return Object.fromEntries(await Promise.all(facts));
}

function redactJson<T>(data: T, redact: (text: string) => string): T {
  return JSON.parse(JSON.stringify(data), (key, value: unknown) =>
    typeof value === "string" && !["kernel", "cause"].includes(key) ? redact(value) : value,
  ) as T;
}

async function* exportBoots(
  journal: Journal,
  boots: BootStamp[],
  filter: (text: string) => string,
): AsyncGenerator<Buffer> {
  for (const boot of boots) {
    const readings = await readStartAndEnd(journal, boot.id, false, WHOLE_ENTRIES);
    const later = readings.length > 1 ? journal.kernelEntries(boot.id) : [];
    for await (const batch of interleave(mergeReadings(readings), later))
      yield Buffer.concat(batch.map((entry) => exportEntry(entry, boot, filter)));
  }
}
