import { valueOf } from "../../model/fact.js";
import type { Facts } from "../../model/facts.js";
import { STATUSES, type Finding, type Status } from "../../model/finding.js";
import type { NextBoot } from "../../model/next-boot.js";
import type { ChainLink, Preflight, PreflightVerdict } from "../../model/preflight.js";
import { lastParameter } from "../../model/device-specs.js";
import { listOf } from "../wording.js";
import { baseName, parametersOf } from "./route-verdicts.js";

/** These never fail, so not knowing them leaves no doubt that the machine comes up. */
const ONLY_RISKS = ["next.space", "next.ssh", "next.network"];
/** The last line of the chain, for the flaws of entries that the boot passes over. */
export const NOT_TAKEN = "Not taken";

export function verdictOf(findings: Finding[]): PreflightVerdict {
  if (findings.some(({ status }) => status === "fail")) return "no-go";
  return findings.some(({ status, check }) => status === "unknown" && !ONLY_RISKS.includes(check))
    ? "undecided"
    : "go";
}

interface LinkPlan {
  name: string;
  checks: string[];
  /** Left out where it does not apply. */
  optional?: true;
  text(next: NextBoot, findings: Finding[]): string | null | undefined;
}

/** A note beside a pass does not make a link any worse. */
const worstOf = (findings: Finding[]): Status | undefined =>
  STATUSES.find((one) => one !== "info" && findings.some(({ status }) => status === one));

/** Those that a link's status speaks of, so that a sound one is never listed as broken. */
function culprits(findings: Finding[]): Finding[] {
  const worst = worstOf(findings);
  const isSound = worst === undefined || worst === "pass" || worst === "skip";
  return findings.filter(({ status }) => (isSound ? status !== "skip" : status === worst));
}

const subjects = (findings: Finding[]): string =>
  listOf([...new Set(culprits(findings).flatMap(({ subject }) => subject ?? []))], 5);

const LINKS: LinkPlan[] = [
  { name: "Entry", checks: ["next.firmware"], text: ({ route }) => route.entry },
  {
    name: "Signatures",
    checks: ["next.signature"],
    optional: true,
    text: (_, findings) =>
      subjects(findings.map((one) => ({ ...one, subject: one.subject && baseName(one.subject) }))),
  },
  {
    name: "Loader",
    checks: ["next.loader"],
    text: ({ route }) =>
      route.programs.map(baseName).join(", then ") ||
      route.loader ||
      (route.linux && !route.stop ? "none" : null),
  },
  {
    name: "Menu entry",
    checks: [],
    optional: true,
    text: ({ route: { menuEntry } }) =>
      menuEntry && `${menuEntry.title}${menuEntry.once ? " (for one boot)" : ""}`,
  },
  { name: "Kernel", checks: ["next.kernel"], text: ({ route }) => route.linux?.kernel },
  {
    name: "Initramfs",
    checks: ["next.initramfs"],
    text: ({ route: { linux } }) =>
      linux &&
      (linux.initramfs
        .map((path) => (path === linux.kernel ? "inside the kernel's image" : path))
        .join(", ") ||
        "none"),
  },
  {
    name: "Root",
    checks: ["next.root"],
    text: (next, findings) =>
      lastParameter(parametersOf(next), "root")?.value ??
      findings.find(({ status }) => status === "pass")?.summary,
  },
  { name: "Init", checks: ["next.init"], text: ({ init }) => valueOf(init.named ?? init.usual)?.leadsTo },
  { name: "Unlocking", checks: ["next.crypttab"], optional: true, text: (_, findings) => subjects(findings) },
  {
    name: "Mounts",
    checks: ["next.fstab"],
    text: (_, findings) => subjects(findings) || (findings[0]?.status === "pass" ? "none" : null),
  },
  {
    name: "Target",
    checks: ["next.target"],
    optional: true,
    text: ({ startup }) => valueOf(startup.target)?.name ?? startup.asked,
  },
  { name: "Room", checks: ["next.space"], text: (_, findings) => subjects(findings) },
  {
    name: "Reach",
    checks: ["next.ssh", "next.network"],
    optional: true,
    text: (_, findings) =>
      listOf([
        ...new Set(culprits(findings).map(({ check }) => (check === "next.ssh" ? "SSH" : "the network"))),
      ]),
  },
];

export function chainOf(facts: Facts, findings: Finding[]): ChainLink[] {
  const next = valueOf(facts.nextBoot);
  const aside = findings.filter(
    ({ check, status, subject }) =>
      status === "warn" &&
      next?.route.risks.some(
        (risk) => risk.aside && check === `next.${risk.stage}` && subject === risk.subject,
      ),
  );
  const links = LINKS.flatMap((plan): ChainLink[] => {
    const own = findings.filter((finding) => plan.checks.includes(finding.check) && !aside.includes(finding));
    const text = next && plan.text(next, own);
    const status = worstOf(own) ?? (own.length > 0 ? "info" : text ? "pass" : "skip");
    if (plan.optional && (status === "skip" || !next)) return [];
    return [
      {
        name: plan.name,
        status,
        text: text || (status === "skip" ? "not reached" : status === "fail" ? "none" : "not known"),
        checks: plan.checks,
      },
    ];
  });
  if (aside.length === 0) return links;
  const checks = [...new Set(aside.map(({ check }) => check))];
  return [...links, { name: NOT_TAKEN, status: "warn", text: subjects(aside), checks }];
}

/** The links of which some part could not be checked, whatever else was found in them. */
export function unseenLinksOf({ chain, findings }: Preflight): ChainLink[] {
  return chain.filter(
    ({ name, checks }) =>
      name !== NOT_TAKEN &&
      findings.some(({ check, status }) => status === "unknown" && checks.includes(check)),
  );
}
