import { valueOf } from "../../model/fact.js";
import type { Facts } from "../../model/facts.js";
import type { Evidence } from "../../model/finding.js";
import type { KernelParameter } from "../../model/installation.js";
import type { InitramfsContents, NextBoot } from "../../model/next-boot.js";
import type { LinuxEntry } from "../../model/route.js";
import { editCommandLine } from "../advice/distribution.js";
import { correctGrubRoot, makeInitramfs } from "../advice/next-boot.js";
import { note } from "../advice/shell.js";
import { parameterText } from "../command-line.js";
import { Layout } from "./layout.js";
import { parametersOf, writtenAt } from "./route-verdicts.js";

/** The next command line, with the devices that it speaks of and the initramfs that reads it. */
export class CommandLineView {
  readonly layout: Layout;
  readonly parameters: KernelParameter[];
  readonly contents: InitramfsContents | null;
  readonly generator: InitramfsContents["generator"];

  constructor(
    readonly nextBoot: NextBoot,
    readonly linux: LinuxEntry,
    readonly facts: Facts,
  ) {
    this.layout = new Layout(nextBoot, facts);
    this.parameters = parametersOf(nextBoot);
    this.contents = valueOf(nextBoot.initramfs);
    this.generator = this.contents ? this.contents.generator : (valueOf(facts.initramfs)?.generator ?? null);
  }

  at(parameter: KernelParameter): Evidence {
    return writtenAt(this.linux, parameter);
  }

  correction(wrong: KernelParameter | null, right: string | null): string[] {
    const { facts, linux, nextBoot } = this;
    if (wrong && !linux.parameters.includes(wrong))
      return [
        note(
          `The initramfs itself has ${parameterText(wrong)}. Correct it in the generator's configuration, then:`,
        ),
        makeInitramfs(facts, linux.version),
      ];
    if (wrong?.key === "root" && linux.place.source.endsWith("grub.cfg"))
      return correctGrubRoot(facts, nextBoot.route);
    return correctCommandLine(facts, linux, wrong && parameterText(wrong), right);
  }
}

export function correctCommandLine(
  facts: Facts,
  { place }: LinuxEntry,
  wrong: string | null,
  right: string | null,
): string[] {
  if (place.source.endsWith("grub.cfg")) return editCommandLine(facts, wrong, right);
  const change =
    wrong === null
      ? `Add ${right ?? ""} to`
      : right === null
        ? `Remove ${wrong} from`
        : `Replace ${wrong} with ${right} in`;
  return [
    note(
      `${change} the command line of ${place.source}, and wherever that is generated from, such as /etc/kernel/cmdline.`,
    ),
  ];
}
