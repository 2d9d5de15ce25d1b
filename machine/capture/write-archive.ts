import fs from "node:fs";
import { dirname } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { pack, type Header } from "tar-stream";
import { causeOf, InputError } from "../../model/errors.js";
import { reportProgress } from "../progress.js";
import type { Scratch } from "../scratch.js";
import type { TreeNode } from "../tree.js";

export interface Member extends Omit<TreeNode, "size"> {
  path: string;
  /** The bytes, or a stream of any length. */
  content: Buffer | AsyncIterable<Buffer>;
}

export type SetOwner = (descriptor: number, folder: string) => void;

/** Writes a gzipped tar that only its owner can read. It appears under its name once it is whole. */
export async function writeArchive(
  file: string,
  members: Member[],
  scratch: Scratch,
  setOwner?: SetOwner,
): Promise<number> {
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new InputError(`${file}: it is there already, and is not a file`);
  const partial = `${file}.${process.pid}.part`;
  const discard = (): void => {
    fs.rmSync(partial, { force: true });
  };
  process.once("exit", discard);
  try {
    const fd = fs.openSync(partial, "wx", 0o600);
    setOwner?.(fd, dirname(file));
    const output = fs.createWriteStream(partial, { fd });
    const tar = pack();
    const written = pipeline(Readable.from(tar), createGzip(), output);
    await Promise.all([written, addMembers(tar, members, scratch)]);
    fs.renameSync(partial, file);
    return fs.statSync(file).size;
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${file}: cannot be written: ${causeOf(error)}`);
  } finally {
    process.off("exit", discard);
    discard();
  }
}

async function addMembers(tar: ReturnType<typeof pack>, members: Member[], scratch: Scratch): Promise<void> {
  for (const { path, kind, target, executable, modified, content } of members) {
    const header: Partial<Header> & { name: string } = {
      name: `.${path}`,
      mtime: new Date(modified),
      mode: executable || kind === "folder" ? 0o755 : 0o644,
    };
    if (kind === "folder") tar.entry({ ...header, type: "directory" });
    else if (target !== null) tar.entry({ ...header, type: "symlink", linkname: target });
    else if (Buffer.isBuffer(content)) tar.entry(header, content);
    else {
      // A tar gives a member's size before its content.
      const spooled = await spool(content, scratch);
      const entry = tar.entry({ ...header, size: fs.statSync(spooled).size });
      await pipeline(fs.createReadStream(spooled), entry as unknown as NodeJS.WritableStream);
    }
  }
  tar.finalize();
}

async function spool(content: AsyncIterable<Buffer>, scratch: Scratch): Promise<string> {
  const file = scratch.newPath();
  let bytes = 0;
  fs.writeFileSync(file, "");
  for await (const chunk of content) {
    fs.appendFileSync(file, chunk);
    reportProgress("Saving the journal", (bytes += chunk.length), null);
  }
  return file;
}
