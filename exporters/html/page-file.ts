import fs from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, InputError } from "../../model/errors.js";

/** The page holds a system's log. */
const OWNER_ONLY = 0o600;
const OPENING = "<!doctype html";

/** A file that appears under its name once it is whole. */
export class PageFile {
  constructor(
    private readonly path: string,
    private readonly setOwner: (descriptor: number, folder: string) => void,
  ) {
    this.attempt(() => {
      if (path === "") throw new InputError("-o needs the name of a file");
      refuseToReplace(path);
      fs.accessSync(dirname(path), fs.constants.W_OK);
    });
  }

  write(page: string): void {
    const folder = dirname(this.path);
    const draft = join(folder, `.bootwise-report.${process.pid}.part`);
    this.attempt(() => {
      // The folder may be another user's, so a link that is put there is never followed.
      const descriptor = fs.openSync(draft, "wx", OWNER_ONLY);
      try {
        fs.writeFileSync(descriptor, page);
        this.setOwner(descriptor, folder);
        fs.fsyncSync(descriptor);
        fs.renameSync(draft, this.path);
      } finally {
        fs.closeSync(descriptor);
        fs.rmSync(draft, { force: true });
      }
    });
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${this.path}: cannot be written: ${causeOf(error)}`);
    }
  }
}

/** `report -o boot.log` is a slip that would cost the only copy of a log. */
function refuseToReplace(path: string): void {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isFile())
    throw new InputError(
      `${path}: it is ${stats.isDirectory() ? "a folder; name a file in it" : "a link or a device; name a file, or - for standard output"}`,
    );
  const start = Buffer.alloc(OPENING.length);
  const descriptor = fs.openSync(path, "r");
  fs.readSync(descriptor, start);
  fs.closeSync(descriptor);
  if (stats.size > 0 && start.toString().toLowerCase() !== OPENING)
    throw new InputError(`${path}: it is there already and is not an HTML page, so it is left as it is`);
}
