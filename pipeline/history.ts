import { withCurrentEvents } from "../collectors/logs/events/refresh.js";
import { mergeBootOrder } from "../model/boot-order.js";
import type { Boot, BootStamp } from "../model/boot.js";
import { known, valueOf, type Gap } from "../model/fact.js";
import { mergeFacts, type FactName, type Facts } from "../model/facts.js";
import { NOT_RECORDED } from "../model/gaps.js";
import type { LogEntry, LogSummary, MessageSearch } from "../model/log.js";
import type { Store } from "../store/store.js";
import { OUTLINE_EDITION } from "./outlines.js";

/** A boot's whole log, as readings that may overlap. */
export interface FullLog {
  readings: (AsyncIterable<LogEntry[]> | Iterable<LogEntry[]>)[];
  /** What to say if no journal entry comes. */
  gap: Gap;
}

/** The boots that a source knows of. */
export interface History {
  /** Oldest first. With `recent`, the older ones may be left out. */
  boots(recent?: number): Promise<BootStamp[]>;
  /** With `names`, other facts may be left out. With `brief`, so may the middle of a long log. */
  facts(bootId: string, names?: FactName[], brief?: boolean): Promise<Facts>;
  /** With `search`, lines that do not match it may be left out. */
  fullLog(bootId: string, search?: MessageSearch): Promise<FullLog | null>;
  /** Begins to collect what the latest boot's facts will need. */
  prepare?(): void;
  /** Boots that are over, where they can be had without their facts. */
  outlines?(): Map<string, Boot>;
  /** A sentence for each file of the source that is damaged. */
  damage?(thorough: boolean): Promise<string[]>;
  /** True if it has only the last boots of its source. */
  partial?: boolean;
  /** Other ids by which its boots may be asked for, each with the boot's own. */
  aliases?: ReadonlyMap<string, string>;
  /** The file that its stored boots come from. */
  database?: string | undefined;
  /** The arguments with which a command reaches it. None for this machine. */
  origin?: string[];
}

const BATCH_LINES = 1000;

export function storedHistory(store: Store): History {
  let stamps: BootStamp[] | undefined;
  function* batches(bootId: string, search?: MessageSearch): Generator<LogEntry[]> {
    const lines = store.lines.of(bootId, search);
    const batch: LogEntry[] = [];
    try {
      for (let next; !(next = store.read(() => lines.next())).done;) {
        if (batch.push(next.value) === BATCH_LINES) yield batch.splice(0);
      }
    } finally {
      // A query that its reader left unfinished would keep the database from closing.
      lines.return(undefined);
    }
    yield batch;
  }
  return {
    database: store.file,
    boots: () => Promise.resolve((stamps ??= store.read(() => store.boots.all()))),
    outlines: () => store.read(() => store.outlines.all(OUTLINE_EDITION)),
    facts: (bootId, names) =>
      Promise.resolve(
        store.read(() => {
          const facts = store.facts.of(bootId);
          const log = names && !names.includes("log") ? null : valueOf(facts.log);
          if (!log) return facts;
          return {
            ...facts,
            log: known(withCurrentEvents(log, () => store.lines.of(bootId), store.boots.isTrimmed(bootId))),
          };
        }),
      ),
    fullLog: (bootId, search) => {
      const { log } = store.read(() => store.facts.of(bootId, "log"));
      const gap = (log?.known ? log.value.journalGap : log?.gap) ?? NOT_RECORDED;
      // The agent may have stored lines and not yet their summary.
      return Promise.resolve(
        store.read(() => store.lines.has(bootId)) || log
          ? { readings: [batches(bootId, search)], gap }
          : null,
      );
    },
  };
}

function hasStartup({ journalGap, startup }: LogSummary): boolean {
  return journalGap === null && startup.managerStartedAt !== null;
}

/** A machine, with what a database remembers of that same machine. */
export function withEarlierBoots(machine: History, stored: History): History {
  return {
    database: stored.database,
    async boots(recent) {
      const own = await machine.boots(recent);
      const current = own.slice(-1);
      const remembered = (await stored.boots()).filter(
        (boot) => boot.machine !== null && boot.machine === current[0]?.machine,
      );
      // A short list of recent boots fits in among older ones only if its first is one of them.
      const fits =
        recent === undefined || remembered.length === 0 || remembered.some(({ id }) => id === own[0]?.id);
      const earlier = fits ? own : await machine.boots();
      return [...mergeBootOrder(remembered, earlier).filter(({ id }) => id !== current[0]?.id), ...current];
    },
    async facts(bootId, names, brief) {
      const remembered = await stored.facts(bootId, names);
      const kept = valueOf(remembered.log);
      // Of a boot that was recorded to its end, the journal has nothing new.
      if (kept && remembered.ending) return remembered;
      const seen = await machine.facts(bootId, names, brief);
      const fresh = valueOf(seen.log);
      const keptIsBetter = kept && hasStartup(kept) && !(fresh && hasStartup(fresh));
      return mergeFacts(remembered, keptIsBetter ? { ...seen, log: known(kept) } : seen);
    },
    async fullLog(bootId, search) {
      const [own, kept] = await Promise.all([machine.fullLog(bootId), stored.fullLog(bootId, search)]);
      const isLogged = !kept || (await machine.boots()).some(({ id }) => id === bootId);
      return isLogged ? own : kept;
    },
    // One that was stored while it ran has since come to an end.
    outlines: () => new Map([...(stored.outlines?.() ?? [])].filter(([, { ended }]) => ended !== null)),
    damage: (thorough) => machine.damage?.(thorough) ?? Promise.resolve([]),
  };
}
