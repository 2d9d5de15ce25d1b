import { createHash } from "node:crypto";
import { SIGNATURES } from "../../../model/signatures/index.js";
import type { BuiltIn, Signature } from "../../../model/signatures/signature.js";

/** The kernel's own limit on a record. It also bounds the work that any pattern can do on a line. */
const MATCHED_CHARACTERS = 1024;
const GROUP_SIZE = 12;

export interface Match {
  signature: Signature;
  device: string | null;
  detail: string | null;
}

export type Writer = NonNullable<Signature["from"]>;
const ANY_WRITER: Writer[] = ["kernel", "loader", "startup"];

/** Nearly every line matches nothing, and one pattern for all of a writer's signatures says so quickest. */
const anyOf: Partial<Record<Writer, RegExp>> = {};

/** For a line that does match, one pattern for each few signatures says where to look. */
let groups: { any: RegExp; signatures: Signature[] }[] | null = null;

function join(signatures: BuiltIn[]): RegExp {
  return new RegExp(
    `^(?:${signatures
      .flatMap(({ patterns }) => patterns)
      .map(({ source }) => source.replace(/\(\?<\w+>/g, "(?:").replace(/\(\?!\\k<\w+> \)/g, ""))
      .join("|")})`,
  );
}

function groupBuiltIns(): NonNullable<typeof groups> {
  return Array.from({ length: Math.ceil(SIGNATURES.length / GROUP_SIZE) }, (_, number) => {
    const signatures = SIGNATURES.slice(number * GROUP_SIZE, (number + 1) * GROUP_SIZE);
    return { any: join(signatures), signatures };
  });
}

function isFrom({ from = "kernel" }: Signature, writers: Writer[]): boolean {
  return writers.includes(from);
}

function joinBuiltIns(writer: Writer): RegExp {
  const joined = join(SIGNATURES.filter((signature) => isFrom(signature, [writer])));
  // On a long first text, V8 goes straight to machine code. Its step before that takes four times as long.
  joined.test(" ".repeat(MATCHED_CHARACTERS));
  return joined;
}

/** The signatures that are looked for. */
export class Catalogue {
  readonly digest: string;

  /** `definition` is the text that the user's signatures were made from. */
  constructor(
    readonly own: Signature[] = [],
    definition = "",
  ) {
    const patterns = SIGNATURES.map(({ id, patterns }) => `${id} ${patterns.join(" ")}`);
    this.digest = createHash("sha256")
      .update([...patterns, definition].join("\n"))
      .digest("hex")
      .slice(0, 16);
  }

  /** The first signature of each class that matches. One of the user's, or a harmless one, stands alone. */
  match(message: string, writers = ANY_WRITER): Match[] {
    const text = message.slice(0, MATCHED_CHARACTERS);
    for (const signature of this.own) {
      const match = isFrom(signature, writers) ? matchOne(signature, text) : null;
      if (match) return [match];
    }
    if (!writers.some((writer) => (anyOf[writer] ??= joinBuiltIns(writer)).test(text))) return [];
    const matches: Match[] = [];
    for (const signature of candidatesFor(text)) {
      if (!isFrom(signature, writers) || matches.some((match) => match.signature.class === signature.class))
        continue;
      const match = matchOne(signature, text);
      if (match && signature.severity === "harmless") return [match];
      if (match) matches.push(match);
    }
    return matches;
  }
}

function candidatesFor(text: string): Signature[] {
  const candidates: Signature[] = [];
  for (const { any, signatures } of (groups ??= groupBuiltIns()))
    if (any.test(text)) candidates.push(...signatures);
  return candidates;
}

export function matchOne(signature: Signature, text: string): Match | null {
  for (const pattern of signature.patterns) {
    const found = pattern.exec(text);
    if (found)
      return {
        signature,
        device: found.groups?.device ?? null,
        detail: found.groups?.detail?.trim() || null,
      };
  }
  return null;
}

let current: Catalogue | null = null;

export function catalogue(): Catalogue {
  return (current ??= new Catalogue());
}

/** Signatures are configuration, and like it hold for the whole process. */
export function useCatalogue(next: Catalogue): void {
  current = next;
}
