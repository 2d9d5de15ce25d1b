import type { FirmwareMode } from "../../model/boot.js";
import type { Fact } from "../../model/fact.js";
import { notShown } from "../../model/gaps.js";
import type { Route, Stage } from "../../model/route.js";
import { startBios } from "./firmware/bios.js";
import { startUefi } from "./firmware/uefi.js";
import { installedLoader, startExtlinux } from "./installed-loader.js";
import { follow, lost, newWalk, type Ending, type Walk, type World } from "./walk.js";

/** Walks from the firmware to a kernel. */
export function findRoute(world: World, mode: Fact<FirmwareMode>): Route {
  const walk = newWalk(world);
  const ending = follow(walk, "firmware", () =>
    mode.known ? FIRMWARES[mode.value](walk) : lost(walk, "firmware", mode.gap),
  );
  const { route } = walk;
  if ("obstacle" in ending) route.stop = ending.obstacle;
  const isCutOff = route.stop !== null || route.blind.some(({ stage }) => stage === "firmware");
  return route.linux === null && route.menuEntry === null && isCutOff ? resumed(world, route) : route;
}

const FIRMWARES: Record<FirmwareMode, (walk: Walk) => Ending> = {
  uefi: startUefi,
  bios: startBios,
  devicetree(walk) {
    const ending = startExtlinux(walk);
    if (ending) walk.route.entry = "U-Boot, which looks for extlinux.conf";
    return (
      ending ??
      lost(
        walk,
        "firmware",
        notShown(
          "this board has no extlinux.conf, and its firmware's own script or settings cannot be followed",
        ),
      )
    );
  },
};

/** Past a link that is broken or hidden, the loader that is installed still shows what the later links are. */
function resumed(world: World, cut: Route): Route {
  const walk = newWalk({ ...world, secureBoot: false });
  const ending = follow(walk, "loader", () => installedLoader(walk));
  const { loader, menuEntry, grubDefault, linux, risks, blind } = walk.route;
  const next = "obstacle" in ending ? ending.obstacle : null;
  if (cut.stop) {
    // Whoever mends the first break should know of the one behind it.
    if (next && isPastLoader(next)) return { ...cut, menuEntry, risks: [...cut.risks, next] };
    const unseen = blind.filter(isPastLoader);
    return { ...cut, menuEntry, linux, blind: [...cut.blind, ...unseen] };
  }
  return {
    ...cut,
    loader,
    menuEntry,
    grubDefault,
    linux,
    stop: next,
    risks: [...cut.risks, ...risks],
    blind: [...cut.blind, ...blind],
  };
}

function isPastLoader({ stage }: { stage: Stage }): boolean {
  return stage === "kernel" || stage === "initramfs";
}
