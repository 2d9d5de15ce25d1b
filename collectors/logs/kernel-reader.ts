import type { KernelReport, LogEntry } from "../../model/log.js";
import { parseCommandLine } from "../system/command-line.js";
import { quoteEntry } from "./evidence.js";

const RUNTIME_SERVICES_OFF =
  /EFI runtime services will be disabled|runtime services will not be available|EFI Runtime Services are disabled|disabled EFI Runtime Services|No EFI runtime due to/;
/** Anchored, since Bluetooth drivers say the same of their own chip. */
const SECURE_BOOT = /^(?:secureboot: |UEFI |efi: UEFI )?Secure [Bb]oot (?:is |mode )?(enabled|disabled)\b/;

/** Where the banner is lost, a stack trace or a USB root hub names the kernel too. */
const RELEASE =
  /^(?:Linux version|usb usb\d+: Manufacturer: Linux|CPU: \d.{0,100}? (?:Not tainted|Tainted: [A-Z ]{1,24})) (\d+\.\S+)/;
const DEVICE_TREE =
  /^(?:(?:OF: fdt: ?)?Machine model: |Machine: .*, model: |MIPS: machine is |dt-cpu-ftrs: setup|Using \w+ machine description|Hardware name: .*\((?:DT|(?:Flattened )?Device Tree(?: Support)?)\)$)/;

/** But for the release, every line that tells anything here has one of these. One search spares the others ten. */
const TELLING =
  /EFI|Xen|[Mm]achine|dt-cpu|Hardware name|BIOS-provided|ommand line:|Secure [Bb]oot|^Run |^Freeing|applying quirks/;

/** Notes what the kernel's own lines say of the platform. */
export class KernelReader {
  readonly report: KernelReport = {
    release: null,
    commandLine: null,
    firmware: null,
    secureBoot: null,
    runtimeServicesOff: null,
    initStartedAt: null,
    trimQuirks: [],
  };
  private pcMemoryMap: LogEntry | null = null;
  private underXen = false;

  read(entry: LogEntry): void {
    const { report } = this;
    const { message } = entry;
    if (report.release !== null && !TELLING.test(message)) return;
    report.release ??= RELEASE.exec(message)?.[1] ?? null;
    this.readFirmware(entry);

    const commandLine = /^(?:Kernel c|C)ommand line: (.*)/s.exec(message)?.[1];
    if (commandLine !== undefined) {
      report.commandLine ??= {
        source: entry.source,
        line: entry.line,
        parameters: parseCommandLine(commandLine),
      };
    }
    const secureBoot = SECURE_BOOT.exec(message)?.[1];
    if (secureBoot) report.secureBoot ??= { enabled: secureBoot === "enabled", evidence: quoteEntry(entry) };
    if (RUNTIME_SERVICES_OFF.test(message)) report.runtimeServicesOff ??= quoteEntry(entry);
    if (/^Run \S+ as init process|^Freeing unused kernel/.test(message))
      report.initStartedAt ??= entry.monotonic;

    if (message.includes("applying quirks")) this.readQuirks(entry);
  }

  private readQuirks(entry: LogEntry): void {
    const [, model, list] =
      /^ata[\d.]+: Model '([^']*)', rev '[^']*', applying quirks: (.*)/.exec(entry.message) ?? [];
    const quirks = list?.split(" ").filter((quirk) => quirk === "notrim" || quirk === "noncqtrim") ?? [];
    if (model && quirks.length > 0)
      this.report.trimQuirks.push({ model, quirks, evidence: quoteEntry(entry) });
  }

  private readFirmware(entry: LogEntry): void {
    const { report } = this;
    const { message } = entry;
    // Xen hides from its guests, dom0 too, how the machine started.
    this.underXen ||=
      /^(?:Booting paravirtualized kernel on Xen$|Xen: \[?[\dm]|Xen-provided physical RAM map)/.test(message);
    if (/^(?:efi: )?EFI v\d[\d.]* by /.test(message))
      report.firmware = { mode: "uefi", evidence: quoteEntry(entry) };
    else if (DEVICE_TREE.test(message))
      report.firmware ??= { mode: "devicetree", evidence: quoteEntry(entry) };
    else if (
      message.startsWith("BIOS-provided physical RAM map") ||
      message.startsWith("e820: BIOS-provided")
    )
      this.pcMemoryMap = entry;
    // A PC's kernel announces UEFI between these two lines, or not at all.
    else if (this.pcMemoryMap && !this.underXen && message.startsWith("Kernel command line:")) {
      report.firmware ??= { mode: "bios", evidence: quoteEntry(this.pcMemoryMap) };
    }
  }
}
