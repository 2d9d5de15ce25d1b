import { defineCheck, info, pass, unknown } from "../check.js";
import { baseName, notReached, verdictsAt, withPass } from "./route-verdicts.js";

export const loader = defineCheck({
  id: "next.loader",
  title: "Which entry the loader will start",
  explanation: {
    judges:
      "It follows shim to its next stage; runs GRUB's stub and grub.cfg with grubenv and the loader's entries; orders systemd-boot's entries, with its default, one-shot and boot counting; or reads extlinux.conf. It fails if no entry starts by itself: no menu, a password, or no time limit. It warns of a default that dangles, of a timeout above two minutes, and of a chainloader whose target is gone.",
    matters: "A loader at its prompt waits for ever, and only a console reaches it.",
    mend: "Write the menu again with the distribution's generator. If the stub on the ESP names a filesystem that is gone, install the loader again.",
  },
  needs: ["nextBoot"],
  run({ nextBoot: { route } }, context) {
    const { menuEntry, linux } = route;
    const starts = route.loader ? `${route.loader} starts` : "Once it runs, the loader will start";
    const summary = menuEntry
      ? `${starts} "${menuEntry.title}"${menuEntry.once ? ", for this one boot" : ""}.`
      : `${baseName(linux?.kernel ?? "")} is started with no menu.`;
    // Where a capture leaves out every program, next.kernel keeps the verdict open, and the menu can still be judged.
    const leftOut = (stage: string): boolean =>
      route.blind.some((spot) => spot.stage === stage && spot.gap.cause === "not-captured");
    const byName = linux !== null && leftOut("loader") && (leftOut("kernel") || route.stop !== null);
    const doubt = route.blind.find(({ stage, gap }) => stage === "loader" && gap.cause !== "not-captured");
    const unseen = doubt
      ? unknown(doubt.gap)
      : info({
          summary: "The loaders' own content is not in this source, so they are known by their names.",
        });
    const verdicts = verdictsAt("loader", route, context).map((verdict) =>
      verdict.gap?.cause === "not-captured" && (byName || doubt) ? unseen : verdict,
    );
    const isFollowed =
      linux !== null && (route.stop === null || route.programs.length > 0 || route.loader !== null);
    return withPass(
      verdicts,
      isFollowed ? pass({ subject: menuEntry?.title ?? null, summary }) : notReached(route),
    );
  },
});
