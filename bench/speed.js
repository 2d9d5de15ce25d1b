// Each figure beside its peer, as a Markdown table. Usage: npm run bench [-- SOURCE...]
// A row whose peer is not installed says so: lnav, prometheus-node-exporter, systemd-journal-remote.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:net";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import bundle from "../bin/bundle.js";
import { makeJournalBinary, writeCapture } from "./capture.js";
import { writeDmesg, writeSyslog } from "./syslog.js";
import { bootwise, ENV, formatTime, race, runForMemory, runOnce } from "./timing.js";

const RUNS = { commands: 31, logs: 5 };
const LINES = 1e6;
const FEW_BOOTS = 5;
const MANY_BOOTS = 100;
const IDLE_SECONDS = 30;

if (!bundle.isCurrent()) throw new Error("run `npm run build` first");
const scratch = fs.mkdtempSync(join(tmpdir(), "bootwise-bench-"));
const installed = (program) => !spawnSync(program, ["--version"]).error;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
const formatMemory = (mebibytes) => `${mebibytes.toFixed(1)} MiB`;

/** `beside` is null where the peer is not installed. */
function row(work, measured, peer, beside, goal, format = formatTime) {
  const compared =
    beside === null ? "not installed | " : `${format(beside)} | ${(measured / beside).toFixed(2)}`;
  console.log(`| ${work} | ${format(measured)} | ${peer}: ${compared} | ${goal ?? ""} |`);
}

function measureCommands() {
  const [exported, binary] = [join(scratch, "exported"), join(scratch, "binary")];
  [exported, binary].forEach(writeCapture);
  const rows = [
    ["`--version`", ["--version"], 2],
    ["`--help`", ["--help"], 2],
    ["`check`, five boots, journal in export format", ["check", exported], 8],
    ...(makeJournalBinary(binary)
      ? [["`check`, five boots, journald's own file", ["check", binary], 8]]
      : []),
    ...process.argv.slice(2).map((source) => [`\`check ${source}\``, ["check", source]]),
    ["`check`, this machine", ["check"]],
  ];
  const [floor, ...times] = race(RUNS.commands, [
    [process.execPath, "-e", "0"],
    ...rows.map(([, args]) => bootwise(...args)),
  ]);
  for (const [at, [work, , goal]] of rows.entries()) row(work, times[at], "`node -e 0`", floor, goal);
}

function measureLogs() {
  const file = join(scratch, "syslog");
  const write = (lines) => megabytes(writeSyslog(file, lines, lines / FEW_BOOTS));
  const size = write(LINES);
  const peers = [
    ["grep", "-c", "I/O error", file],
    ...(installed("lnav") ? [["lnav", "-n", "-q", file]] : []),
  ];
  // lnav keeps files in its user's home.
  const env = { ...ENV, HOME: scratch, XDG_CONFIG_HOME: undefined };
  const [own, grep, lnav = null] = race(RUNS.logs, [bootwise("check", file), ...peers], env);
  row(`\`check\`, a syslog of a million lines (${size})`, own, "`lnav -n -q`", lnav, 1);
  row("The same", own, "`grep -c`", grep);

  const small = runForMemory("check", file);
  const largeSize = write(10 * LINES);
  const large = runForMemory("check", file);
  row(`\`check\`, ten million lines (${largeSize})`, large.milliseconds, "A million", own, 11);
  row("Its peak memory", large.mebibytes, "A million", small.mebibytes, 2, formatMemory);

  const dailySize = megabytes(writeSyslog(file, LINES, LINES / MANY_BOOTS));
  const [daily, , dailyLnav = null] = race(RUNS.logs, [bootwise("check", file), ...peers], env);
  row(
    `\`check\`, a million lines in ${MANY_BOOTS} boots (${dailySize})`,
    daily,
    "`lnav -n -q`",
    dailyLnav,
    1,
  );

  const dmesgSize = megabytes(writeDmesg(file, LINES));
  const dmesg = runOnce(bootwise("boots", file)).milliseconds;
  fs.rmSync(file);
  row(`\`boots\`, a million lines of dmesg in 1,000 boots (${dmesgSize})`, dmesg, "The syslog", own);
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function measureIdle() {
  const config = join(scratch, "config.toml");
  fs.writeFileSync(config, 'database = "agent.db"\n');
  const address = `127.0.0.1:${await freePort()}`;
  const exporter = "prometheus-node-exporter";
  const children = [
    bootwise("daemon", "--config", config),
    [process.execPath, "-e", "setInterval(() => {}, 1e6)"],
    ...(installed(exporter) ? [[exporter, `--web.listen-address=${address}`]] : []),
  ].map(([program, ...args]) => spawn(program, args, { env: ENV, stdio: "ignore" }));
  const ended = children.map((child) => once(child, "exit"));
  try {
    await sleep(IDLE_SECONDS * 500);
    // Until it is scraped, it has done none of its work.
    if (children[2]) await (await fetch(`http://${address}/metrics`)).text();
    await sleep(IDLE_SECONDS * 500);
    const [agent, node, peer = null] = children.map(
      ({ pid }) => Number(/VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024,
    );
    row("The idle agent's resident memory", agent, "An empty Node process", node, 1.75, formatMemory);
    row("The same", agent, `\`${exporter}\``, peer, undefined, formatMemory);
  } finally {
    for (const child of children) child.kill();
    await Promise.all(ended);
  }
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}\n`);
console.log("| Work | Measured | Beside | Ratio | At most |\n|---|---|---|---|---|");
try {
  measureCommands();
  measureLogs();
  await measureIdle();
} finally {
  fs.rmSync(scratch, { recursive: true });
}
