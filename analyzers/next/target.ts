import { evidence } from "../../model/finding.js";
import type { KernelParameter } from "../../model/installation.js";
import type { NextBoot } from "../../model/next-boot.js";
import { valueOf, type Gap } from "../../model/fact.js";
import { notShown } from "../../model/gaps.js";
import { mend } from "../advice/next-boot.js";
import { note, sh } from "../advice/shell.js";
import { withoutSystemd } from "../applies.js";
import {
  defineCheck,
  fail,
  pass,
  unknown,
  warn,
  type Context,
  type Problem,
  type Verdict,
} from "../check.js";
import { parameterText } from "../command-line.js";
import { correctCommandLine } from "./command-line-view.js";
import { nearestOf } from "./mount-options/nearest.js";
import { waitsForDevice } from "./mounts/weight.js";
import { judgeRequirement } from "./requirements.js";
import { withPass, writtenAt } from "./route-verdicts.js";

/** Targets that are no running system, and what the machine does in them. */
const DEAD_ENDS: Partial<Record<string, string>> = {
  "rescue.target": "stops at a shell on the console",
  "emergency.target": "stops at a shell on the console",
  "poweroff.target": "switches off",
  "halt.target": "halts",
  "shutdown.target": "shuts down",
  "reboot.target": "reboots without end",
  "kexec.target": "reboots without end",
  "sysinit.target": "starts no service and no login",
  "basic.target": "starts no service and no login",
  "local-fs.target": "starts no service and no login",
};

const REQUESTS: Partial<Record<string, string>> = {
  "/.autorelabel": "SELinux will label every file anew and then reboot, which can take hours",
  "/forcefsck": "Every filesystem will be checked in full, which can take long",
  "/system-update": "The next boot installs updates with no network, and then reboots",
};

export const target = defineCheck({
  id: "next.target",
  title: "What systemd will start",
  explanation: {
    judges:
      "The default target, or the one that the next command line asks for: whether it exists, is not masked, and is a running system, and whether the services that the targets on the way require can start. Also parameters that stop the boot on purpose, such as `rd.break`, and files that make it long, such as /.autorelabel.",
    matters:
      "A `single` or `rd.break` that was left in the loader's entry, or a default target of rescue, stops at a shell that only the console reaches.",
    mend: "Run `systemctl set-default multi-user.target`, or take the parameter out of the command line.",
  },
  needs: ["nextBoot"],
  skipIf: withoutSystemd,
  run({ nextBoot }, context) {
    const { startup } = nextBoot;
    const own = judgeTarget(nextBoot, context);
    const verdicts = [
      ...judgeParameters(nextBoot, context),
      ...startup.masked
        .filter(({ unit }) =>
          unit.includes("udev") ? waitsForDevice(context.facts) : unit !== valueOf(startup.target)?.name,
        )
        .map(({ unit, evidence: proof }) =>
          fail({
            subject: unit,
            summary: `${unit} is masked, and this boot cannot finish without it.`,
            evidence: [proof],
            fix: [sh`systemctl unmask ${unit}`],
          }),
        ),
      ...startup.unmet.map(judgeRequirement),
      ...startup.requests.map((path) =>
        warn({
          subject: path,
          summary: `${REQUESTS[path] ?? ""}.`,
          evidence: [evidence(path, "exists")],
          fix: [note("Allow for the time; or, if it is not wanted:"), sh`rm ${path}`],
        }),
      ),
    ];
    return own.status === "pass" ? withPass(verdicts, own) : [own, ...verdicts];
  },
});

function judgeTarget(nextBoot: NextBoot, context: Context): Verdict {
  const { target: fact, asked } = nextBoot.startup;
  if (!fact.known) return unknown(asked === undefined ? fact.gap : gapAbout(asked, fact.gap), asked);
  const { name, state, evidence: proof, onCommandLine } = fact.value;
  const outcome = state === "there" ? DEAD_ENDS[name] : "falls back to a rescue shell on the console";
  if (outcome === undefined) return pass({ subject: name, summary: `systemd starts ${name}.` });
  const flaw = state === "there" ? "" : `, which ${state === "masked" ? "is masked" : "does not exist"}`;
  const parameter = nextBoot.route.linux?.parameters.findLast(
    ({ key, value }) =>
      key === "systemd.unit" || (value === null && /^(?:emergency|rescue|single|-?[bsS]|\d)$/.test(key)),
  );
  if (onCommandLine && parameter)
    return fail({
      ...groundsOf(parameter, nextBoot, context),
      subject: name,
      summary: `The command line asks for ${name}${flaw}, so the machine ${outcome}.`,
    });
  return fail({
    subject: name,
    summary: `The default target is ${name}${flaw}, so the machine ${outcome}.`,
    evidence: [proof],
    fix: [state === "masked" ? sh`systemctl unmask ${name}` : "systemctl set-default multi-user.target"],
  });
}

/** A name that looks misspelt gets a paragraph of its own, and is not lost among what a capture leaves out. */
function gapAbout(asked: string, gap: Gap): Gap {
  const meant = nearestOf(asked, ["multi-user.target", "graphical.target", "default.target"]);
  return meant === null
    ? gap
    : notShown(
        `the command line asks for ${asked}, and ${gap.reason}`,
        `If ${meant} was meant, correct it: without its target, the boot stops at a rescue shell.`,
      );
}

function judgeParameters(nextBoot: NextBoot, context: Context): Verdict[] {
  const generator = valueOf(nextBoot.initramfs)?.generator ?? valueOf(context.facts.initramfs)?.generator;
  const stops = ({ key, value }: KernelParameter): string | null => {
    const isBreak = generator === "dracut" ? key === "rd.break" : generator && key === "break";
    if (
      isBreak ||
      (key === "rd.systemd.unit" &&
        valueOf(nextBoot.initramfs)?.runsSystemd &&
        /^(?:emergency|rescue)\./.test(value ?? ""))
    )
      return "stops the initramfs at a shell";
    if (key === "rdinit" && /\/(?:ba|da|a)?sh$/.test(value ?? ""))
      return "starts a shell in place of the initramfs's init";
    if (key === "systemd.mask" && /^systemd-udev(?:d|-trigger)\.service$/.test(value ?? ""))
      return waitsForDevice(context.facts) ? "masks udev, so the devices of fstab never appear" : null;
    if (key === "systemd.confirm_spawn" && !/^(?:0|no|off|false)$/.test(value ?? ""))
      return "makes systemd ask before each service";
    return key === "systemd.mask" && /^(?:sysinit|basic|multi-user|default)\.target$/.test(value ?? "")
      ? "masks a unit that no boot finishes without"
      : null;
  };
  return (nextBoot.route.linux?.parameters ?? []).flatMap((parameter) => {
    const effect = stops(parameter);
    return effect === null
      ? []
      : fail({
          ...groundsOf(parameter, nextBoot, context),
          summary: `${parameterText(parameter)} on the command line ${effect}.`,
        });
  });
}

function groundsOf(
  parameter: KernelParameter,
  { route }: NextBoot,
  { facts }: Context,
): Omit<Problem, "summary"> {
  const { linux, menuEntry, loader } = route;
  const text = parameterText(parameter);
  if (!linux)
    return {
      subject: text,
      evidence: [evidence("the next command line", text)],
      fix: [note(`Remove ${text}.`)],
    };
  // In a recovery entry the parameter is right, and the choice of the entry is wrong.
  const isChosen =
    loader === "GRUB" && (menuEntry?.once === true || /recovery|rescue/i.test(menuEntry?.title ?? ""));
  const fix = isChosen
    ? mend({ kind: menuEntry?.once ? "one-shot" : "saved-entry" }, facts, route)
    : correctCommandLine(facts, linux, text, null);
  return { subject: text, evidence: [writtenAt(linux, parameter)], fix };
}
