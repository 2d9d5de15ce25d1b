import type { Machine } from "../../../machine/machine.js";
import { attempt, valueOf } from "../../../model/fact.js";
import type { Evidence } from "../../../model/finding.js";
import type { Setting } from "../../../model/installation.js";
import type { GrubSettings } from "../../../model/next-boot.js";
import { parseCommandLine } from "../../system/command-line.js";
import { lastSetting, parseAssignments } from "../../text.js";

const MAIN = "/etc/default/grub";
/** Debian's and Ubuntu's generator reads these after it. */
const MORE = "/etc/default/grub.d";

/** Undefined if the settings cannot be read. */
export function collectGrubSettings(machine: Machine): GrubSettings | undefined {
  if (!machine.exists(MAIN)) return undefined;
  const more = machine.names(MORE).filter((name) => name.endsWith(".cfg"));
  const settings = valueOf(
    attempt(() =>
      [MAIN, ...more.map((name) => `${MORE}/${name}`)].flatMap((path) =>
        parseAssignments(path, machine.text(path)),
      ),
    ),
  );
  if (!settings) return undefined;
  return { default: lastSetting(settings, "GRUB_DEFAULT"), roots: settings.flatMap(rootsIn) };
}

/** Only the word that names the root: the rest of a command line can hold secrets. */
function rootsIn({ key, value, evidence }: Setting): Evidence[] {
  if (/^GRUB_(?:DEVICE(?:_(?:PART)?UUID)?|FORCE_PARTUUID)$/.test(key) && value !== "")
    return [{ ...evidence, text: `${key}=${value}` }];
  return (key.startsWith("GRUB_CMDLINE_LINUX") ? parseCommandLine(value) : [])
    .filter((parameter) => parameter.key === "root")
    .map((root) => ({ ...evidence, text: `root=${root.value ?? ""}` }));
}
