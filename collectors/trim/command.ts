import type { TrimCommand } from "../../model/storage.js";

const FSTRIM = /(?:^|[\s/"'=(])fstrim(-all)?(?=$|[\s"';&|)])([^;&|>)]*)/g;
/** `command -v fstrim`, `[ -x /sbin/fstrim ]` and messages name the program without running it. */
const ONLY_NAMED = /(?:which|-v|-x|-f|-e|type|-t)\s+["']?[\w/]*$|\b(?:echo|logger|printf)\b[^;&|$]*$/;
/** These run their command on another machine. */
const ELSEWHERE = /(?:^|[\s/])(?:ssh|pct|qm|virsh|lxc|incus|docker|podman)\s/;
const OPTIONS_WITH_VALUE = ["-o", "--offset", "-l", "--length", "-m", "--minimum", "-t", "--types"];

/** What a shell or ExecStart line would trim; null if it trims nothing. */
export function parseTrimCommand(text: string): TrimCommand | null {
  if (!text.includes("trim")) return null;
  const line = text.split(/\s#/)[0] ?? "";
  if (ELSEWHERE.test(line)) return null;
  if (/zpool\s+trim\b|zfs-linux\/trim\b/.test(line)) return { covers: "zfs", paths: poolsIn(line) };
  if (/\bbtrfs-trim\.sh\b/.test(line)) return { covers: "unclear", paths: [] };
  const commands = [...line.matchAll(FSTRIM)]
    .filter(
      ({ index }) =>
        !ONLY_NAMED.test(line.slice(Math.max(0, index - 200), index + 1).replace(/(?<=\s)\s+$/, "")),
    )
    .flatMap(([, all, rest = ""]) =>
      all ? { covers: "mounted" as const, paths: [] } : (parseArguments(rest) ?? []),
    );
  const widest = commands.find(({ covers }) => covers !== "paths");
  return (
    widest ??
    (commands.length > 0 ? { covers: "paths", paths: commands.flatMap(({ paths }) => paths) } : null)
  );
}

/** None where a script chooses them. */
function poolsIn(line: string): string[] {
  const commands = [...line.matchAll(/zpool\s+trim\s([^;&|>]*)/g)];
  return commands.flatMap(([, rest = ""]) =>
    rest
      .replace(/["']/g, "")
      .split(/\s+/)
      .filter((word) => /^[a-zA-Z][\w.:-]*$/.test(word)),
  );
}

function parseArguments(text: string): TrimCommand | null {
  const words = text.replace(/["']/g, "").split(/\s+/).filter(Boolean);
  const has = (letter: string, name: string): boolean =>
    words.some((word) => word === name || (/^-[a-zA-Z]+$/.test(word) && word.includes(letter)));
  if (has("n", "--dry-run")) return null;
  // Of several tables, fstrim reads only the first that has entries.
  const table = /(?:--listed-in[= ]|-I ?)([^\s:]+)/.exec(words.join(" "))?.[1];
  if (table)
    return {
      covers: table === "/etc/fstab" ? "fstab" : table.startsWith("/proc/") ? "mounted" : "unclear",
      paths: [],
    };
  if (has("A", "--fstab")) return { covers: "fstab", paths: [] };
  if (has("a", "--all")) return { covers: "mounted", paths: [] };
  const operands = words.filter(
    (word, at) => !word.startsWith("-") && !OPTIONS_WITH_VALUE.includes(words[at - 1] ?? ""),
  );
  const paths = operands
    .filter((word) => /^\/[^$`]*$/.test(word))
    .map((path) => path.replace(/(?<=.)\/$/, ""));
  return paths.length > 0 ? { covers: "paths", paths } : { covers: "unclear", paths: [] };
}
