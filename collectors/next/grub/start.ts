import { posix } from "node:path";
import { attempt, valueOf } from "../../../model/fact.js";
import { evidence, type Evidence } from "../../../model/finding.js";
import { notShown } from "../../../model/gaps.js";
import type { GrubImage } from "../../../model/programs.js";
import type { Obstacle, Remedy } from "../../../model/route.js";
import { startInstalledGrub } from "../installed-loader.js";
import type { Volume } from "../volumes.js";
import { loaderObstacle, lost, type Ending, type Walk } from "../walk.js";
import { splitPath } from "./devices.js";
import { Menu } from "./menu.js";
import { firstLostModule } from "./modules.js";
import { Decided, Session } from "./session.js";

interface Grub {
  /** Null if it cannot be read. */
  image: GrubImage | null;
  /** The partition that it was loaded from; under a BIOS, the disk. */
  volume: Volume;
  /** Its folder there, under UEFI. */
  folder: string | null;
  /** Its path on the machine. */
  source: string;
}

const FEATURES = [
  "chainloader_bpb",
  "ntldr",
  "platform_search_hint",
  "default_font_path",
  "all_video_module",
  "menuentry_id",
  "menuentry_options",
  "200_final",
  "nativedisk_cmd",
  "timeout_style",
];
const PROCESSORS: Partial<Record<string, string>> = { x64: "x86_64", ia32: "i386", aa64: "arm64" };

export function runGrub(walk: Walk, grub: Grub): Ending {
  walk.route.loader = "GRUB";
  const decide = (ending: Ending): never => {
    throw new Decided(ending);
  };
  const session: Session = new Session(walk, grub.volume, {
    showMenu: () => decide(menu.show()),
    boot: () => decide(menu.boot()),
  });
  const menu = new Menu(session);
  let ending: Ending;
  try {
    ending = readConfiguration(session, grub);
  } catch (error) {
    if (!(error instanceof Decided)) throw error;
    ending = error.ending;
  }
  const { unfollowed, passphrase, errors } = session;
  if (unfollowed && ending.how !== "lost") {
    // What it found is a guess, and the later links must not be judged by it.
    Object.assign(walk.route, { menuEntry: null, linux: null, risks: [] });
    const command = unfollowed.text.split(" ")[0] ?? "";
    return lost(
      walk,
      "loader",
      notShown(`${unfollowed.source} depends on the command ${command}, which cannot be followed`),
    );
  }
  if (passphrase) {
    const cause = "GRUB asks for a passphrase at every boot, so somebody must be at the console";
    walk.route.risks.push(loaderObstacle(passphrase.source, cause, "passphrase", passphrase));
  }
  const [error] = errors.filter(({ kind, expected }) => kind !== "file" && !expected);
  if (error && ending.how === "starts") {
    const cause = `GRUB gets past an error: ${error.cause}`;
    walk.route.risks.push({
      stage: "loader",
      subject: error.evidence[0].source,
      cause,
      evidence: error.evidence,
      remedy: remedyFor(walk, grub, error.evidence[0]),
    });
  }
  return ending;
}

/** Returns only if no menu comes of it. */
function readConfiguration(session: Session, grub: Grub): Ending {
  const { shell, walk, devices } = session;
  const { image, volume, folder, source } = grub;
  const platform = walk.platform ?? "efi";
  const processor =
    platform === "pc"
      ? "i386"
      : (PROCESSORS[walk.architecture.firmware ?? "x64"] ?? walk.architecture.firmware ?? "");
  const [device, prefix] = splitPath(image?.prefix || (folder ?? ""), devices.nameOf(volume));
  session.builtIn = image?.modules ?? [];
  const beside = folder === null ? "" : `(${devices.nameOf(volume)})${folder}`;
  const given = {
    root: device,
    prefix: `(${device})${prefix}`,
    cmdpath: beside,
    fw_path: beside,
    grub_platform: platform,
    grub_cpu: processor,
    config_directory: "",
    config_file: "",
    ...(walk.secureBoot && { lockdown: "y", shim_lock: "y" }),
  };
  for (const [name, value] of [
    ...Object.entries(given),
    ...FEATURES.map((feature) => [`feature_${feature}`, "y"] as const),
  ]) {
    shell.set(name, value);
    shell.exported.add(name);
  }
  if (device === "memdisk")
    return lost(walk, "loader", notShown(`${source} carries its configuration inside itself`));
  const runsMemdisk = image?.config?.trim() === "normal (memdisk)/grub.cfg";
  if (image?.config && !runsMemdisk) session.runText(source, image.config);

  const self = evidence(source, `has the prefix ${image?.prefix || prefix}`);
  const module = image?.hasMenu === false ? firstLostModule(session) : null;
  if (module) {
    const cause = `its module ${posix.basename(module.source)} is ${module.text === "is empty" ? "empty" : "gone"}`;
    return atPrompt(session, grub, cause, [self, module]);
  }
  const [inPrefix, besideImage] = [`${shell.get("prefix")}/grub.cfg`, `${beside}/grub.cfg`];
  let places = [inPrefix];
  if (runsMemdisk) {
    // The script in Debian's and Ubuntu's signed images.
    if (session.locate(shell.get("prefix")).kind === "missing") shell.set("prefix", `(${device})/boot/grub`);
    const own = shell.get("prefix");
    places = [`${own}/${processor}-${platform}/grub.cfg`, `${own}/grub.cfg`, besideImage];
  } else if (beside && image?.hasMenu !== false)
    // Red Hat's looks beside itself first.
    places = session.builtIn.includes("blscfg") ? [besideImage, inPrefix] : [inPrefix, besideImage];
  const config = places.find((path) => valueOf(attempt(() => session.locate(path)))?.kind === "file");
  if (!config && !image) return guessConfiguration(walk, grub);
  session.runFile(config ?? inPrefix, self, true);
  const file = session.lastFile ?? source;
  return atPrompt(session, grub, `${file} has no menu entry`, [
    evidence(file, walk.machine.size(file) === 0 ? "is empty" : "has no menu entry"),
  ]);
}

/** For an image that cannot be read and has no grub.cfg beside it. The installed menu still shows the later links. */
function guessConfiguration(walk: Walk, { source, folder }: Grub): Ending {
  if (folder !== null && !isMadeByInstaller(walk, source))
    lost(
      walk,
      "loader",
      notShown(
        `${source} has no grub.cfg beside it, and whether it finds its menu without one cannot be read from it`,
        "A distribution's signed GRUB needs that file, and installing the loader again writes it.",
      ),
    );
  return (
    startInstalledGrub(walk) ??
    lost(walk, "loader", notShown(`where ${source} looks for its configuration is not known`))
  );
}

/** An image that grub-install builds knows its way to the menu. A copy stays among the modules, so its size tells. */
function isMadeByInstaller({ machine }: Walk, image: string): boolean {
  const size = machine.size(image);
  return ["/boot/grub", "/boot/grub2"]
    .flatMap((top) => machine.names(top).map((platform) => `${top}/${platform}/core.efi`))
    .some((copy) => size > 0 && machine.exists(copy) && machine.size(copy) === size);
}

/** The first error that GRUB met is the likeliest cause; `cause` stands in without one. */
function atPrompt(session: Session, grub: Grub, cause: string, proof: Obstacle["evidence"]): Ending {
  const [error = { cause, evidence: proof }] = session.errors;
  const [first] = error.evidence;
  const isMenuGone =
    session.errors.length === 1 && session.errors[0]?.kind === "file" && first.source !== grub.source;
  return {
    how: "halts",
    obstacle: {
      stage: "loader",
      subject: isMenuGone ? (error.evidence.at(-1) ?? first).source : first.source,
      cause: `GRUB stops at its prompt: ${error.cause}`,
      evidence: error.evidence,
      remedy: isMenuGone ? { kind: "menu" } : remedyFor(session.walk, grub, first),
    },
  };
}

/** GRUB's installer writes its image and the stub beside it; the menu has a generator of its own. */
function remedyFor({ platform, volumes }: Walk, { source, volume }: Grub, culprit: Evidence): Remedy {
  const isStub = /\/EFI\//i.test(culprit.source) && volumes.holding(culprit.source)?.volume === volume;
  if (culprit.source !== source && !isStub) return { kind: "menu" };
  if (source.endsWith("grub.cfg")) return { kind: "menu" };
  return platform === "pc" ? { kind: "bios-loader", of: source } : { kind: "uefi-loader" };
}
