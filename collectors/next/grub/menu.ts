import { attempt } from "../../../model/fact.js";
import { evidence } from "../../../model/finding.js";
import { notShown } from "../../../model/gaps.js";
import type { Obstacle } from "../../../model/route.js";
import { startEfiProgram } from "../efi-program.js";
import { firstMissing, offTheWay, startLinux, type LinuxRequest } from "../linux.js";
import { endlessWait, gone, loaderObstacle, lost, noteLongWait, type Ending } from "../walk.js";
import { findEntry, splitWish, wholeName } from "./choice.js";
import { Decided, nothingLoaded, type Loaded, type MenuEntry, type Session } from "./session.js";

const MOST_ENTRIES_TRIED = 200;
const STANDSTILLS: Partial<Record<string, string>> = {
  fwsetup: "opens the firmware's setup",
  halt: "turns the machine off",
  reboot: "restarts the machine, again and again",
  read: "waits for a line to be typed",
};

/** What GRUB's menu does when nobody touches a key. */
export class Menu {
  /** Set while an entry that is not the default is tried out. */
  private tryingOut = false;
  /** Stays set inside a submenu, which does not see the variable. */
  private once = false;
  private started: MenuEntry | null = null;
  private readonly broken = new Map<MenuEntry["body"], Obstacle>();
  /** Each entry that would start Linux, after the submenus that it is in. */
  private sound: MenuEntry[][] = [];
  /** The default, before any submenu has taken its part. */
  private wish = "";

  constructor(private readonly session: Session) {}

  show(): Ending {
    if (this.tryingOut) return { how: "lost" };
    const { shell, walk, menu } = this.session;
    const waits = this.wait();
    const fallbacks = shell.get("fallback").split(/\s+/).filter(Boolean);
    const isSaved = shell.madeFrom.get("default")?.includes("saved_entry") ?? false;
    this.wish = shell.get("default");
    this.sound = [];
    this.tryOut(menu);
    const usual = menu.findIndex(
      (entry) =>
        this.sound.some(([own, inner]) => own === entry && !inner) && !/recovery|rescue/i.test(entry.title),
    );
    walk.route.grubDefault = { isSaved, sound: usual < 0 ? null : String(usual) };
    let ending = this.startDefault(menu);
    const first = ending;
    for (const name of fallbacks) {
      const entry = findEntry(this.session, menu, name, false);
      if (ending.how !== "returns" || first.how !== "returns" || !entry) break;
      const before = { ...walk.route };
      ending = this.start(entry);
      if (ending.how === "returns") Object.assign(walk.route, before);
      else
        walk.route.risks.push({
          ...first.obstacle,
          cause: `${first.obstacle.cause}, so GRUB starts its fallback`,
          aside: true,
        });
    }
    const reported = "obstacle" in first ? first.obstacle.subject : null;
    const others = [...this.broken]
      .filter(([body, { subject }]) => body !== this.started?.body && subject !== reported)
      .map(([, obstacle]) => obstacle);
    walk.route.risks.push(
      ...others
        .filter((one, at) => others.findIndex(({ subject }) => subject === one.subject) === at)
        .map(offTheWay),
    );
    if (waits) return { how: "halts", obstacle: waits };
    return ending.how === "returns" && first.how === "returns" ? { ...first, how: "halts" } : ending;
  }

  /** Starts what the commands so far have loaded. */
  boot(): Ending {
    if (this.tryingOut) return { how: "lost" };
    const { loaded, walk, shell } = this.session;
    const title = this.started?.title ?? "GRUB's script";
    const request = requestOf(title, loaded);
    if (request) {
      const obstacle = startLinux(walk, request, false);
      // Without shim, whether GRUB checks the kernel at all depends on how it was built.
      if (obstacle?.stage === "signature" && walk.shim === null)
        return lost(
          walk,
          "signature",
          notShown(`${obstacle.cause}, but a GRUB that runs without shim may not ask`),
        );
      if (!obstacle && shell.get("check_signatures") === "enforce")
        return lost(
          walk,
          "loader",
          notShown("GRUB demands a PGP signature of each file, which bootwise does not check"),
        );
      return obstacle ? { how: "returns", obstacle } : { how: "starts" };
    }
    const { chained, leaves } = loaded;
    if (chained?.kind === "file" && chained.volume)
      return startEfiProgram(walk, chained.volume, chained.inner, chained.args.join(" ") || null);
    if (chained) return { how: "returns", obstacle: missingTarget(title, chained) };
    const command = leaves?.text.split(" ")[0] ?? "";
    const isOnce = this.isOnce();
    const outcome = command === "reboot" && isOnce ? undefined : STANDSTILLS[command];
    if (leaves && !outcome)
      return lost(walk, "loader", notShown(`GRUB runs \`${leaves.text}\`, and what follows is not known`));
    const who = this.started ? `GRUB's default entry, "${title}",` : title;
    const proof =
      leaves ?? this.started?.evidence ?? evidence(this.session.lastFile ?? "grub.cfg", "loads no kernel");
    const kind = !this.started ? "menu" : isOnce ? "one-shot" : "saved-entry";
    return {
      how: leaves ? "halts" : "returns",
      obstacle: loaderObstacle(title, `${who} ${outcome ?? "starts no kernel"}`, kind, proof),
    };
  }

  /** `default` is a number, an id or a title; within submenus, several of them joined by `>`. */
  private startDefault(menu: MenuEntry[]): Ending {
    const { shell, walk } = this.session;
    const wish = shell.get("default");
    const [own] = splitWish(wish);
    const named = findEntry(this.session, menu, own, true);
    const entry = named ?? menu[0];
    if (!entry) return this.boot();
    if (!named && own !== "") {
      const origin = [...shell.origins].find(
        ([name, { text }]) => /^(?:saved|next)_entry$/.test(name) && text.endsWith(wish),
      )?.[1];
      const shown = this.wish.endsWith(`>${wish}`) ? this.wish : own;
      const cause = `GRUB's default, "${shown}", is not in its menu, so "${entry.title}" starts`;
      const proof = origin ?? shell.origins.get("default") ?? entry.evidence;
      const obstacle = loaderObstacle(own, cause, this.isOnce() ? "one-shot" : "saved-entry", proof);
      const meant = wholeName(this.sound, own);
      walk.route.risks.push(meant ? { ...obstacle, remedy: { ...obstacle.remedy, of: meant } } : obstacle);
    }
    return this.start(entry);
  }

  private start(entry: MenuEntry): Ending {
    const { shell, walk } = this.session;
    // SUSE's GRUB has a switch that opens every entry.
    const isOpen =
      entry.users === null || (entry.users === "" && /^[y1]/.test(shell.get("unrestricted_menu")));
    const guard = !isOpen && shell.variables.has("superusers") ? shell.origins.get("superusers") : undefined;
    const wasOnce = this.once;
    this.once = this.isOnce();
    walk.route.menuEntry = { title: entry.title, once: this.once };
    this.started = entry;
    const ending = this.enter(entry);
    this.once = wasOnce;
    if (!guard) return ending;
    const cause = `GRUB asks for a password before it starts "${entry.title}"`;
    return { how: "halts", obstacle: loaderObstacle(entry.title, cause, "password", guard, entry.evidence) };
  }

  private enter(entry: MenuEntry): Ending {
    const { shell, walk } = this.session;
    const restore = entry.isSubmenu ? shell.checkpoint() : null;
    // Ubuntu's cloud images try without an initramfs, and take it after the panic that may follow.
    const cameUpWithout = walk.runningParameters?.some(({ key, value }) => key === "panic" && value === "-1");
    if (shell.get("partuuid") !== "" && !cameUpWithout) shell.set("initrdfail", "1");
    try {
      if (entry.isSubmenu) return this.startDefault(this.open(entry));
      this.run(entry);
      return this.boot();
    } catch (error) {
      if (error instanceof Decided) return error.ending;
      throw error;
    } finally {
      restore?.();
    }
  }

  private run({ body, args }: MenuEntry): void {
    this.session.loaded = nothingLoaded();
    this.session.shell.call(body, args);
  }

  private open(submenu: MenuEntry): MenuEntry[] {
    const { shell } = this.session;
    const [, deeper] = splitWish(shell.get("default"));
    shell.keepOnlyExported();
    shell.set("default", deeper);
    this.session.menu = [];
    this.run(submenu);
    return this.session.menu;
  }

  /** Notes which entries are sound and which name a file that is gone, and leaves no other trace. */
  private tryOut(entries: MenuEntry[], above: MenuEntry[] = []): void {
    const { session } = this;
    for (const entry of entries.slice(0, MOST_ENTRIES_TRIED)) {
      const { menu, passphrase, unfollowed, lastFile, loaded } = session;
      const errors = [...session.errors];
      const restore = session.shell.checkpoint();
      this.tryingOut = true;
      try {
        attempt(() => {
          if (entry.isSubmenu && above.length < 4) this.tryOut(this.open(entry), [...above, entry]);
          else this.noteState(entry, above);
        });
      } catch (error) {
        if (!(error instanceof Decided)) throw error;
      }
      this.tryingOut = above.length > 0;
      restore();
      Object.assign(session, { menu, errors, passphrase, unfollowed, lastFile, loaded });
    }
  }

  private noteState(entry: MenuEntry, above: MenuEntry[]): void {
    this.run(entry);
    const { loaded, unfollowed } = this.session;
    const request = requestOf(entry.title, loaded);
    const obstacle = request
      ? firstMissing(request)
      : loaded.chained && loaded.chained.kind !== "file"
        ? missingTarget(entry.title, loaded.chained)
        : null;
    if (obstacle && !unfollowed) this.broken.set(entry.body, obstacle);
    if (request && !obstacle) this.sound.push([...above, entry]);
  }

  /** What keeps the menu from starting an entry by itself. */
  private wait(): Obstacle | null {
    const { shell, lastFile, walk } = this.session;
    const seconds = /^\s*(\d+)/.exec(shell.get("timeout"))?.[1];
    const proof =
      (shell.variables.has("timeout") ? shell.origins.get("timeout") : undefined) ??
      evidence(lastFile ?? "grub.cfg", "sets no timeout");
    if (seconds !== undefined) {
      noteLongWait(walk, Number(seconds), proof);
      return null;
    }
    const failed = shell.get("recordfail") === "1" ? shell.origins.get("recordfail") : undefined;
    return endlessWait(walk, proof, ...(failed ? [failed] : []));
  }

  private isOnce(): boolean {
    return this.once || this.session.shell.get("boot_once") === "true";
  }
}

function requestOf(title: string, { kernel, initramfs }: Loaded): LinuxRequest | null {
  if (!kernel) return null;
  const commandLine = kernel.args.map((arg) => (arg.includes(" ") ? `"${arg}"` : arg)).join(" ");
  return {
    title,
    kernel,
    initramfs,
    commandLine,
    place: { source: kernel.namedBy.source, line: kernel.namedBy.line },
  };
}

function missingTarget(title: string, { path, namedBy }: NonNullable<Loaded["chained"]>): Obstacle {
  const cause = `The program that the entry "${title}" chains to is gone`;
  return {
    stage: "loader",
    subject: path,
    cause,
    evidence: [namedBy, gone(path)],
    remedy: { kind: "stale-entry", of: namedBy.source },
  };
}
