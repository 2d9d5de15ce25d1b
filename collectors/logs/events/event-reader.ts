import { diskOf } from "../../../model/disk-names.js";
import type { Evidence } from "../../../model/finding.js";
import type { EventReport, LogEvent } from "../../../model/log-events.js";
import type { LogEntry } from "../../../model/log.js";
import { classText, type FaultClass } from "../../../model/signatures/classes.js";
import { ERROR_WITHOUT_DISK } from "../../../model/signatures/noise.js";
import type { Diagnosis, Signature } from "../../../model/signatures/signature.js";
import { quoteEntry } from "../evidence.js";
import { isLoaderBanner, isPacket } from "../landmarks.js";
import { catalogue, type Match, type Writer } from "./catalogue.js";
import { DiskNames } from "./disk-names.js";
import { MILESTONES, milestoneOf } from "./milestones.js";
import { StackTrace } from "./stack-trace.js";

const FIRST_LINES = 2;
const MOST_DETAILS = 6;
/** Past this many devices or functions, a signature's further ones are counted together. */
const MOST_PER_SIGNATURE = 24;
/** A fault that came this long before another did not bring it about, unless it stopped the boot. */
const CAUSE_USEC = 300e6;
/** Each place in the kernel that these come from is a fault of its own. */
const TOLD_APART_BY_FRAME: FaultClass[] = ["kernel-oops", "kernel-warning"];

interface Tracked {
  signature: Signature;
  event: LogEvent;
  lastAt: number;
  last: LogEntry | null;
}

interface OpenTrace {
  match: Match;
  entry: LogEntry;
  trace: StackTrace;
  joined: boolean;
}

/** Boils the lines that signatures match down to events. What it holds does not grow with the log. */
export class EventReader {
  private readonly catalogue = catalogue();
  private readonly tracked = new Map<string, Tracked>();
  private readonly kinds = new Map<Signature, number>();
  /** Events that a later line may show to have been overcome. */
  private readonly undecided = new Set<Tracked>();
  private readonly disks = new DiskNames();
  private readonly saw = { kernel: false, loader: false, console: false };
  private open: OpenTrace | null = null;
  private kernelRuns = false;
  private panicked = false;

  read(entry: LogEntry, inStartup: boolean): void {
    const { channel } = entry;
    if (channel !== "kernel" && channel !== "console" && !inStartup) return;
    const message = entry.message.trimStart();
    this.follow(entry, message);
    // Only the user's own signatures can be about a packet.
    if (this.catalogue.own.length === 0 && isPacket(message)) return;
    if (this.undecided.size > 0) this.decide(entry);
    const matches = this.catalogue.match(message, this.writersOf(entry));
    if (this.open && matches.length === 0 && channel !== "journal" && !this.open.trace.read(entry.message))
      this.closeTrace();
    for (const match of matches) {
      // A disc that cannot be read fails its commands just as a dying disk does.
      const isDisc = match.device !== null && this.disks.isOptical(match.device);
      this.take(isDisc ? { ...match, signature: ERROR_WITHOUT_DISK } : match, entry);
    }
  }

  report(): EventReport {
    this.closeTrace();
    const tracked = [...this.tracked.values()];
    const own = new Set(
      tracked.map(({ signature }) => signature).filter((used) => this.catalogue.own.includes(used)),
    );
    return {
      catalogue: this.catalogue.digest,
      events: tracked.map(({ event, last }) => ({
        ...event,
        evidence: [...event.evidence, ...(last ? [quoteEntry(last)] : [])],
      })),
      ownSignatures: [...own].map(diagnosisOf),
      attachments: this.disks.attachments(),
      saw: this.saw,
    };
  }

  private writersOf({ channel, pid }: LogEntry): Writer[] {
    const writers: Writer[] = ["startup"];
    if (channel === "kernel" || (channel === "console" && pid === null)) writers.push("kernel");
    if (channel === "console" && !this.kernelRuns) writers.push("loader");
    return writers;
  }

  private follow(entry: LogEntry, message: string): void {
    if (entry.channel === "kernel") {
      this.saw.kernel = this.kernelRuns = true;
      this.disks.read(message);
    } else if (entry.channel === "console") {
      if (entry.pid === 1) this.saw.console = this.kernelRuns = true;
      else if (isLoaderBanner(message)) {
        this.saw.loader = this.saw.console = true;
        this.kernelRuns = false;
      }
    }
  }

  private take(match: Match, entry: LogEntry): void {
    const { trace, class: kind, from } = match.signature;
    if (from === "loader") this.saw.loader = true;
    if (kind === "kernel-panic") {
      // A kernel panics once, and says so twice.
      if (this.panicked && trace === "joins") return;
      this.panicked = true;
    }
    const { open } = this;
    if (!trace) {
      this.closeTrace();
      this.record(match, entry, null);
    } else if (
      trace === "joins" &&
      open?.match.signature.class === kind &&
      !open.joined &&
      open.trace.inHeader
    ) {
      open.joined = true;
    } else {
      this.closeTrace();
      this.open = { match, entry, trace: new StackTrace(entry.message), joined: trace === "joins" };
    }
  }

  private closeTrace(): void {
    const { open } = this;
    this.open = null;
    if (open) this.record(open.match, open.entry, open.trace.frame);
  }

  private record(
    { signature, device: named, detail }: Match,
    entry: LogEntry,
    frame: LogEvent["frame"],
  ): void {
    const device = named === null ? null : this.disks.nameOf(named);
    const place = TOLD_APART_BY_FRAME.includes(signature.class) ? frame?.name : null;
    const own = `${signature.id} ${device ?? ""} ${place ?? ""}`;
    const kinds = this.kinds.get(signature) ?? 0;
    const fits = this.tracked.has(own) || kinds < MOST_PER_SIGNATURE;
    const key = fits ? own : signature.id;
    let tracked = this.tracked.get(key);
    if (!tracked) {
      const what = fits ? { device, named, frame } : { device: null, named: null, frame: null };
      const cause = this.causeOf(signature, what.device, entry);
      const evidence: Evidence[] = [];
      const event = {
        signature: signature.id,
        ...what,
        details: [],
        count: 0,
        evidence,
        overcome: false,
        cause,
      };
      this.tracked.set(key, (tracked = { signature, event, lastAt: 0, last: null }));
      this.kinds.set(signature, kinds + 1);
    }
    const { event } = tracked;
    event.count += entry.repeats ?? 1;
    event.overcome = false;
    if (detail !== null && event.details.length < MOST_DETAILS && !event.details.includes(detail))
      event.details.push(detail);
    if (event.evidence.length < FIRST_LINES) event.evidence.push(quoteEntry(entry));
    else tracked.last = entry;
    tracked.lastAt = entry.monotonic;
    if (signature.until ?? signature.clearedBy) this.undecided.add(tracked);
  }

  private causeOf(signature: Signature, device: string | null, { monotonic }: LogEntry): number | null {
    const all = [...this.tracked.values()];
    for (const kind of classText(signature.class).follows ?? []) {
      const position = all.findIndex(
        ({ signature: earlier, event, lastAt }) =>
          earlier.class === kind &&
          earlier.severity !== "info" &&
          !event.overcome &&
          event.count >= (earlier.minimum ?? 1) &&
          (earlier.until !== undefined || monotonic - lastAt <= CAUSE_USEC) &&
          !onOtherDisks(event.device, device),
      );
      if (position >= 0) return position;
    }
    return null;
  }

  private decide(entry: LogEntry): void {
    const milestone = milestoneOf(entry);
    const reached = milestone === null ? -1 : MILESTONES.indexOf(milestone);
    for (const tracked of this.undecided) {
      const { until, clearedBy } = tracked.signature;
      const cleared = clearedBy?.exec(entry.message.slice(0, 1024));
      const device = cleared?.groups?.device;
      if (
        (until && reached >= MILESTONES.indexOf(until)) ||
        (cleared && (!device || device === tracked.event.named))
      ) {
        tracked.event.overcome = true;
        this.undecided.delete(tracked);
      }
    }
  }
}

function onOtherDisks(one: string | null, other: string | null): boolean {
  const [first, second] = [one, other].map((name) => diskOf(name ?? "")?.replace(/^(nvme\d+)n\d+$/, "$1"));
  return first !== undefined && second !== undefined && first !== second;
}

function diagnosisOf({ id, class: kind, severity, meaning, advice, minimum }: Signature): Diagnosis {
  return { id, class: kind, severity, meaning, advice, minimum };
}
