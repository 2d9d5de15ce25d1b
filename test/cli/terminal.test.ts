import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { bootwise, BOOTWISE, EXAMPLE, program, run, temporaryFolder } from "../support/programs.js";

const ESCAPE = "\x1b[";

function inTerminal(context, columns, environment = "") {
  const [path, socket] = [program(context, "tmux"), join(temporaryFolder(), "socket")];
  const tmux = (...args) => run(path, ["-u", "-S", socket, "-f", "/dev/null", ...args], { timeout: 30_000 });
  const command = `env -u NO_COLOR LC_ALL=C.UTF-8 ${environment} '${process.execPath}' '${BOOTWISE}' '${EXAMPLE}'; sleep 60`;
  tmux("new-session", "-d", "-x", String(columns), "-y", "120", command);
  onTestFinished(() => void tmux("kill-server"));
  return expect
    .poll(() => tmux("capture-pane", "-p", "-e", "-J"), { timeout: 30_000 })
    .toContain("CHECK")
    .then(() => tmux("capture-pane", "-p", "-e", "-J"));
}

test("a terminal gets colour and block characters", async (context) => {
  const screen = await inTerminal(context, 80);
  expect(screen).toContain(`${ESCAPE}33mWARN`);
  expect(screen).toContain("█");
});

test("NO_COLOR is honoured, and so is a narrow terminal", async (context) => {
  const screen = await inTerminal(context, 60, "NO_COLOR=1");
  expect(screen).not.toContain(ESCAPE);
  expect(
    screen.split("\n").filter((line) => line.trimEnd().length > 60 && line.trim().includes(" ")),
  ).toEqual([]);
});

test("a pipe gets no colour, whatever the environment asks", () => {
  expect(bootwise([EXAMPLE], { env: { FORCE_COLOR: "1", CI: "true" } }).stdout).not.toContain(ESCAPE);
});
