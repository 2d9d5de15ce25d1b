import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import { Readable } from "node:stream";
import { causeOf, codeOf } from "../model/errors.js";
import { GapError } from "../model/fact.js";
import { damaged } from "../model/gaps.js";
import { streamFile } from "./bytes.js";
import { Scratch } from "./scratch.js";

/** A limit on silence rather than on the whole run, since a large journal takes minutes to print. */
const SILENCE_LIMIT_SECONDS = 30;
const POLL_MS = 1;
const MAX_ERROR_CHARACTERS = 8192;

/** The only outside programs that bootwise runs. */
export type Program = "journalctl" | "systemctl" | "sync" | Decompressor;
export type Decompressor = "xz" | "zstd" | "bzip2" | "lzop";

/** The program ran and refused. `errors` is its standard error. */
export class CommandError extends GapError {
  constructor(
    program: Program,
    readonly errors: string,
  ) {
    super(damaged(`${program} failed: ${errors.trim().split("\n").at(-1) || "it gave no reason"}`));
  }
}

/**
 * Runs a program without a shell and yields its output. Leaving the loop early ends the program.
 * With `until`, it may stay silent for as long as it likes, and ends on that signal.
 */
export async function* runCommand(
  program: Program,
  args: string[],
  until?: AbortSignal,
  input: Iterable<Buffer> = [],
): AsyncGenerator<Buffer> {
  const child = spawn(program, args, {
    signal: until,
    env: environment(),
  });
  const feed = Readable.from(input, { objectMode: false });
  // A program that stops reading says why by its exit status.
  child.stdin.on("error", () => feed.destroy());
  feed.on("error", (error) => child.stdout.destroy(error)).pipe(child.stdin);
  let errors = "";
  child.stderr.on(
    "data",
    (chunk: Buffer) => (errors = (errors + chunk.toString()).slice(-MAX_ERROR_CHARACTERS)),
  );
  const ended = new Promise<number | null | Error>((settle) => {
    child.on("error", settle).once("close", settle);
  });
  // Counted in ticks, so that time in which this process was too busy to listen is not held against the program.
  let silentTicks = 0;
  const watchdog = until
    ? undefined
    : setInterval(() => {
        if (++silentTicks < SILENCE_LIMIT_SECONDS) return;
        child.stdout.destroy(
          new GapError(damaged(`${program} gave no answer in ${SILENCE_LIMIT_SECONDS} s`)),
        );
      }, 1000);
  try {
    for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
      yield chunk;
      silentTicks = 0;
    }
    const result = await ended;
    if (result instanceof Error) throw startFailure(program, result);
    if (result !== 0) throw new CommandError(program, errors);
  } finally {
    clearInterval(watchdog);
    feed.destroy();
    child.kill("SIGKILL");
  }
}

export async function commandOutput(program: Program, args: string[]): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of runCommand(program, args)) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

/** As `runCommand`, through a file: the program runs on while this process is busy, where a pipe would stop it. */
export async function* runThroughFile(program: Program, args: string[]): AsyncGenerator<Buffer> {
  const scratch = new Scratch();
  const file = scratch.newPath();
  const output = fs.openSync(file, "w", 0o600);
  const child = spawn(program, args, { stdio: ["ignore", output, "ignore"], env: environment() });
  fs.closeSync(output);
  const kill = (): void => void child.kill("SIGKILL");
  const watchdog = setTimeout(kill, SILENCE_LIMIT_SECONDS * 1000);
  process.once("exit", kill);
  const results: unknown[] = [];
  child.on("error", (error) => results.push(error)).once("exit", (status) => results.push(status));
  try {
    for (let at = 0, ended = false; !ended;) {
      if (results.length === 0) await new Promise((wake) => setTimeout(wake, POLL_MS));
      ended = results.length > 0;
      for await (const chunk of streamFile(file, at)) {
        at += chunk.length;
        yield chunk;
      }
    }
    if (results[0] !== 0) throw new CommandError(program, "");
  } finally {
    clearTimeout(watchdog);
    process.off("exit", kill);
    kill();
    scratch.remove();
  }
}

/** Passes bytes through a program at once. Null if it cannot start, or does not end by itself. */
export function filterThrough(
  program: Decompressor,
  args: string[],
  input: Buffer,
  maxBuffer: number,
): { output: Buffer; errors: string | null } | null {
  const { status, stdout, stderr } = spawnSync(program, args, {
    input,
    maxBuffer,
    timeout: SILENCE_LIMIT_SECONDS * 1000,
    env: { ...process.env, LC_ALL: "C" },
  });
  return status === null ? null : { output: stdout, errors: status === 0 ? null : stderr.toString() };
}

/** Has the kernel write out now what it would write within the minute. */
export function flushFilesystem(point: string): void {
  const { status, error } = spawnSync("sync", ["-f", point], { timeout: SILENCE_LIMIT_SECONDS * 1000 });
  if (error) throw startFailure("sync", error);
  if (status !== 0) throw new CommandError("sync", "");
}

function environment(): NodeJS.ProcessEnv {
  return { ...process.env, LC_ALL: "C", TZ: "UTC", SYSTEMD_COLORS: "0", SYSTEMD_LOG_LEVEL: "info" };
}

function startFailure(program: Program, error: Error): GapError {
  return new GapError({
    cause: "missing-tool",
    reason:
      codeOf(error) === "ENOENT"
        ? `${program} is not installed`
        : `${program} cannot start: ${causeOf(error)}`,
    remedy: `Install ${program}${program.endsWith("ctl") ? ", which comes with systemd" : ""}, or use a machine that has it.`,
  });
}
