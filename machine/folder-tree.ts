import fs from "node:fs";
import { join, sep } from "node:path";
import { codeOf } from "../model/errors.js";
import type { NodeKind, Tree, TreeEntry, TreeNode } from "./tree.js";

const CHUNK_BYTES = 64 * 1024;
const NORMAL_PATH = /^(?:\/[^/.][^/]*)+$/;

/** A folder of this host, `/` included. */
export class FolderTree implements Tree {
  private readonly prefix: string;

  constructor(private readonly root: string) {
    this.prefix = join(root, ".").replace(/\/$/, "");
  }

  inspect(path: string): TreeNode | null {
    // On Windows a backslash inside a name would climb out of the root.
    if (sep !== "/" && path.includes(sep)) return null;
    try {
      const file = this.hostPath(path);
      const stats = fs.lstatSync(file, { throwIfNoEntry: false });
      if (!stats) return null;
      const target = stats.isSymbolicLink() ? fs.readlinkSync(file) : null;
      return {
        kind: kindOf(stats),
        size: stats.size,
        executable: (stats.mode & 0o111) !== 0,
        modified: stats.mtimeMs,
        target,
      };
    } catch (error) {
      if (codeOf(error) === "ENOTDIR" || codeOf(error) === "ENOENT") return null;
      throw error;
    }
  }

  list(path: string): TreeEntry[] {
    return fs
      .readdirSync(this.hostPath(path), { withFileTypes: true })
      .map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
  }

  read(path: string, limit: number): Buffer {
    return readUpTo(this.hostPath(path), limit);
  }

  hostPath(path: string): string {
    // Normalizing takes longer than the system call that follows.
    return sep === "/" && NORMAL_PATH.test(path) ? this.prefix + path : join(this.root, path);
  }
}

function kindOf(entry: fs.Stats | fs.Dirent): NodeKind {
  if (entry.isSymbolicLink()) return "link";
  if (entry.isDirectory()) return "folder";
  return entry.isFile() ? "file" : "other";
}

const scratch = Buffer.allocUnsafe(CHUNK_BYTES);

/** Reads to the end rather than to the stated size, which is false in /proc and /sys. */
export function readUpTo(file: string, limit: number): Buffer {
  const descriptor = fs.openSync(file, "r");
  try {
    let [bytes, total] = [scratch, 0];
    while (total < limit) {
      if (total === bytes.length) {
        const stated = fs.fstatSync(descriptor).size;
        const larger = Buffer.allocUnsafe(Math.min(limit, Math.max(stated + 1, 2 * total)));
        bytes.copy(larger);
        bytes = larger;
      }
      const count = fs.readSync(descriptor, bytes, total, Math.min(bytes.length, limit) - total, null);
      if (count === 0) break;
      total += count;
    }
    return bytes === scratch ? Buffer.from(scratch.subarray(0, total)) : bytes.subarray(0, total);
  } finally {
    fs.closeSync(descriptor);
  }
}
