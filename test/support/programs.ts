import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BOOTWISE = join(ROOT, "bin/bootwise");
export const EXAMPLE = join(ROOT, "examples/server.tar.xz");

export function temporaryFolder() {
  const folder = fs.mkdtempSync(join(tmpdir(), "bootwise-test-"));
  // The worker of an agent that was killed can still add a file.
  onTestFinished(() => vi.waitFor(() => fs.rmSync(folder, { recursive: true, force: true }), 5000));
  return folder;
}

export function bootwise(args, { env = {}, ...options } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BOOTWISE, ...args], {
    encoding: "utf8",
    timeout: 50_000,
    maxBuffer: 1 << 26,
    env: { ...process.env, LC_ALL: "C", ...env },
    ...options,
  });
  return { status, stdout, stderr };
}

export function json(args, options = {}) {
  const { status, stdout, stderr } = bootwise([...args, "--json"], options);
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** The findings of every boot, with a placeholder where a fix names the source. */
export function checkAll(source) {
  const { findings, ...rest } = json(["check", source, "-b", "all"]);
  const masked = (fix) => fix?.replaceAll(` ${source}`, " SOURCE") ?? null;
  return { ...rest, findings: findings.map((finding) => ({ ...finding, fix: masked(finding.fix) })) };
}

/** Skips the test with the reason; under CI=true, fails it. */
export function needs(context, available, what) {
  if (available) return;
  if (process.env.CI === "true") throw new Error(`this test needs ${what}`);
  console.warn(`Skipped "${context.task.name}": it needs ${what}.`);
  context.skip(`needs ${what}`);
}

/** The path of an outside program that the test cannot do without. */
export function program(context, name) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/lib/systemd", "/lib/systemd"];
  const path = folders.map((folder) => join(folder, name)).find((candidate) => fs.existsSync(candidate));
  needs(context, path, `the program ${name}`);
  return path;
}

export function run(path, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(path, args, { encoding: "utf8", ...options });
  if (status !== 0) throw new Error(`${path} failed: ${stderr}`);
  return stdout;
}
