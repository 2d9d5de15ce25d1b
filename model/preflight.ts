import type { Finding, Status } from "./finding.js";

export const VERDICTS = ["go", "undecided", "no-go"] as const;
export type PreflightVerdict = (typeof VERDICTS)[number];

/** One line of the chain, such as the kernel's. */
export interface ChainLink {
  name: string;
  /** The worst among its findings, but for those about an entry that is not taken. */
  status: Status;
  /** What will be started or mounted; of several, those that have that status. */
  text: string;
  /** The checks whose findings belong to it. */
  checks: string[];
}

export interface Preflight {
  verdict: PreflightVerdict;
  /** In the order of the boot. */
  chain: ChainLink[];
  /** Worst first. */
  findings: Finding[];
}
