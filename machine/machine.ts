import fs from "node:fs";
import { posix } from "node:path";
import { causeOf, codeOf } from "../model/errors.js";
import { attempt, GapError, valueOf } from "../model/fact.js";
import { damaged, denied, deniedToRoot, notCaptured } from "../model/gaps.js";
import type { Space } from "../model/storage.js";
import { Bytes, readRange, readUncached, streamFile } from "./bytes.js";
import { NOTES_PATH, noReadings, parseNotes, type CaptureNotes } from "./capture/notes.js";
import { absenceIsReal, detectCoverage, type Coverage } from "./coverage.js";
import { resolve, type Resolved } from "./resolve.js";
import type { Scratch } from "./scratch.js";
import type { Tree, TreeEntry, TreeNode } from "./tree.js";

const MAX_FILE_BYTES = 128 * 1024 * 1024;
/** The kernel's own limit. */
const LONGEST_PATH = 4096;
const OMITTED_PATH = "/capture/omitted.tsv";

/**
 * One look at a machine, live or saved. It remembers what it saw, so a later look takes a new one.
 *
 * `read`, `text`, `list` and `stat` answer null only where the machine truly has no such file, and else throw
 * the gap. `attribute`, `names`, `exists` and `linkText` are for what may be missing for any reason.
 */
export class Machine {
  readonly coverage: Coverage;
  /** Set for what `bootwise capture` wrote. */
  readonly notes: CaptureNotes | null;
  /** What was learnt from large files during this look. A capture carries this in their place. */
  readonly readings = noReadings();
  private readonly nodes = new Map<string, TreeNode | null>();
  private readonly resolved = new Map<string, Resolved>();
  private omittedSizes: Map<string, number> | null = null;

  constructor(
    readonly tree: Tree,
    readonly scratch: Scratch,
    readonly live = false,
  ) {
    this.notes = live ? null : parseNotes(this.attribute(NOTES_PATH));
    this.coverage = live ? "live" : detectCoverage(this);
  }

  stat(path: string): TreeNode | null {
    const resolved = this.resolve(path);
    if (!resolved.node && !this.absenceIsReal(resolved.path)) throw new GapError(notCaptured(path));
    return resolved.node;
  }

  /** With a `limit`, only the file's start. */
  read(path: string, limit?: number): Buffer | null {
    const node = this.stat(path);
    if (!node) return null;
    if (node.kind !== "file") throw new GapError(damaged(`${path} is not a regular file`));
    if (limit === undefined && node.size > MAX_FILE_BYTES)
      throw new GapError(damaged(`${path} is too large to read`));
    const { path: real } = this.resolve(path);
    const head = limit === undefined || node.size > 0 ? undefined : this.notes?.largeFiles[real]?.head;
    if (head !== undefined) return Buffer.from(head, "base64").subarray(0, limit);
    return guard(path, () => this.tree.read(real, limit ?? MAX_FILE_BYTES));
  }

  /** A file of any size, to be read in parts. A capture does not mirror what is read in this way. */
  open(path: string): Bytes {
    const node = this.stat(path);
    if (node?.kind !== "file") throw new GapError(damaged(`${path} is not a regular file`));
    if (node.size > 0) return this.bytesOf(path, node.size);
    // Without its table, a capture does not tell an empty file from one that it left out.
    const isUnlisted = !this.live && this.exists("/capture") && !this.exists(OMITTED_PATH);
    if (this.size(path) > 0 || isUnlisted) throw new GapError(notCaptured(`the content of ${path}`));
    return Bytes.of(Buffer.alloc(0));
  }

  /** A block device, or an image in its place, for reading only. */
  openDisk(path: string, how: "cached" | "uncached" = "cached"): Bytes {
    const { path: real, node } = this.resolve(path);
    if (node?.kind === "file" && node.size > 0) return this.bytesOf(path, node.size);
    if (node?.kind === "other" && guard(path, () => fs.statSync(this.tree.hostPath(real)).isBlockDevice()))
      return this.bytesOf(path, Number.MAX_SAFE_INTEGER, how === "cached" ? readRange : readUncached);
    throw new GapError(notCaptured(`the content of ${path}`));
  }

  text(path: string): string | null {
    const bytes = this.read(path);
    return bytes && decodeText(bytes);
  }

  /** Sorted by name, so that every kind of source gives the same order. */
  list(path: string): TreeEntry[] | null {
    if (this.stat(path)?.kind !== "folder") return null;
    return guard(path, () => this.tree.list(this.resolve(path).path)).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
  }

  /** A short value, as sysfs has them; null if it is empty. */
  attribute(path: string): string | null {
    const text = this.exists(path) ? valueOf(attempt(() => this.text(path))) : null;
    return text?.replaceAll("\0", " ").trim() || null;
  }

  names(path: string): string[] {
    const entries = this.exists(path) ? valueOf(attempt(() => this.list(path))) : null;
    return entries?.map((entry) => entry.name) ?? [];
  }

  exists(path: string): boolean {
    return Boolean(valueOf(attempt(() => this.resolve(path).node)));
  }

  linkText(path: string): string | null {
    const own = (): string => posix.join(this.resolve(posix.dirname(path)).path, posix.basename(path));
    return valueOf(attempt(() => this.inspect(own())?.target)) ?? null;
  }

  resolve(path: string): Resolved {
    let resolved = this.resolved.get(path);
    if (!resolved) {
      resolved = this.plainChild(path) ?? resolve((step) => this.inspect(step), path);
      this.resolved.set(path, resolved);
    }
    return resolved;
  }

  absenceIsReal(path: string): boolean {
    const { notes } = this;
    if (!notes) return absenceIsReal(this, this.coverage, path);
    const seenAbsent = notes.absent.some((absent) => path === absent || path.startsWith(`${absent}/`));
    let folder = posix.dirname(path);
    while (folder !== "/" && !this.exists(folder)) folder = posix.dirname(folder);
    return seenAbsent || notes.listed.includes(folder);
  }

  /** A file's size on the machine, also where a capture stores it empty. */
  size(path: string): number {
    this.omittedSizes ??= parseOmitted(this.live ? null : this.attribute(OMITTED_PATH));
    const { path: real, node } = this.resolve(path);
    return this.omittedSizes.get(path) ?? this.omittedSizes.get(real) ?? node?.size ?? 0;
  }

  /** Only a live machine shows how full a filesystem is. */
  space(point: string): Space {
    if (!this.live) throw new GapError(notCaptured("the free space of filesystems"));
    const { bsize, blocks, bfree, bavail, files, ffree } = guard(point, () =>
      fs.statfsSync(this.tree.hostPath(this.resolve(point).path)),
    );
    const inodes = files > 0 ? { total: files, free: ffree } : null;
    return { point, total: blocks * bsize, free: bfree * bsize, available: bavail * bsize, inodes };
  }

  /** A readable file of this host with the content of a regular file of the source. */
  hostPath(path: string): string {
    if (!this.read(path, 1)) throw new GapError(notCaptured(path));
    return this.tree.hostPath(this.resolve(path).path);
  }

  async *stream(path: string, start = 0): AsyncGenerator<Buffer> {
    yield* streamFile(this.hostPath(path), start);
  }

  /** Many files share a folder, whose links need following only once. */
  private plainChild(path: string): Resolved | null {
    const cut = path.lastIndexOf("/");
    const name = path.slice(cut + 1);
    if (cut <= 0 || name === "" || name.startsWith(".") || path.length > LONGEST_PATH) return null;
    const folder = this.resolve(path.slice(0, cut));
    if (folder.node?.kind !== "folder" || folder.path === "/") return null;
    const real = `${folder.path}/${name}`;
    const node = this.inspect(real);
    return node?.target == null ? { path: real, node } : null;
  }

  private bytesOf(path: string, size: number, read = readRange): Bytes {
    const file = guard(path, () => this.tree.hostPath(this.resolve(path).path));
    return new Bytes(size, (at, count) => guard(path, () => read(file, at, count)));
  }

  private inspect(path: string): TreeNode | null {
    let node = this.nodes.get(path);
    if (node === undefined) {
      node = guard(posix.dirname(path), () => this.tree.inspect(path));
      this.nodes.set(path, node);
    }
    return node;
  }
}

function guard<T>(path: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    const code = codeOf(error);
    if (code === null) throw error;
    if (code === "EACCES" || code === "EPERM")
      throw new GapError(process.getuid?.() === 0 ? deniedToRoot(path) : denied(path));
    throw new GapError(damaged(`${path} cannot be read: ${causeOf(error)}`));
  }
}

/** Honours a byte-order mark, which a saved file gains on its way through Windows. */
function decodeText(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE() : 0;
  if (mark === 0xfffe || mark === 0xfeff)
    return new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be").decode(bytes);
  return bytes.toString("utf8", mark === 0xefbb && bytes[2] === 0xbf ? 3 : 0);
}

function parseOmitted(table: string | null): Map<string, number> {
  const rows = [...(table ?? "").matchAll(/^(.+)\t(\d+)\r?$/gm)];
  return new Map(rows.map(([, path = "", size]) => [path, Number(size)]));
}
