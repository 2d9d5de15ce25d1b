import { SYSTEM_CONFIGURATION, SYSTEM_DATABASE } from "../../dist/daemon/configuration/settings.js";
import { ALL_CHECKS, flatten } from "./commands.js";

/** Text as roff shows it unchanged. Dashes and quotes stay those of ASCII, so that they can be pasted. */
const escape = (text) =>
  text
    .replace(/[\\\-'"]/g, (mark) => ({ "\\": "\\e", "-": "\\-", "'": "\\(aq", '"': "\\(dq" })[mark])
    .replace(/`([^`]*)`/g, "\\fB$1\\fR")
    .replace(/[^\n -~]/gu, (mark) => `\\[u${mark.codePointAt(0).toString(16).toUpperCase().padStart(4, 0)}]`)
    .replace(/^\./gm, "\\&.");
const bold = (text) => `\\fB${escape(text)}\\fR`;
const italic = (text) => `\\fI${escape(text)}\\fR`;
const item = (term, text) => [".TP", term, escape(text)];
const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}${/\?|\.$/.test(text) ? "" : "."}`;

export function manPage(program, { version, description, date }) {
  const commands = flatten(program).filter((command) => command.commands.length === 0);
  const examples = [...program.notes.matchAll(/^ +(\S.*?) {2,}(\S.*)$/gm)];
  return `${[
    `.TH BOOTWISE 1 ${date} "bootwise ${version}" "User Commands"`,
    ".nh",
    ".ad l",
    ".SH NAME",
    "bootwise \\- boot diagnostics for Linux",
    ".SH SYNOPSIS",
    `${bold("bootwise")} [${italic("command")}] [${italic("options")}] [${italic("source")}]`,
    ".SH DESCRIPTION",
    escape(description),
    "It only reads, and prints the commands that mend.",
    "What it cannot see, it reports as unknown, with the reason; as root it sees more.",
    ".SH OPTIONS",
    ...program.options.flatMap(optionItem),
    ".SH COMMANDS",
    ...commands.flatMap(commandSection),
    ".SH CHECKS",
    escape("`bootwise explain` says what each one judges, why it matters, and how to mend it."),
    ...ALL_CHECKS.flatMap(({ id, title }) => item(bold(id), title)),
    ".SH EXIT STATUS",
    ...item(bold("0"), "It ran. `check --exit-code` found nothing above info; `preflight` says go."),
    ...item(bold("1"), "`check --exit-code` found a warning; `preflight` is undecided."),
    ...item(bold("2"), "`check --exit-code` found a failure; `preflight` says no-go."),
    ...item(bold("3"), "It could not run, or `check --exit-code` could judge nothing."),
    ".SH ENVIRONMENT",
    ...item(bold("BOOTWISE_CONFIG"), "The file of settings, as with `--config`."),
    ...item(bold("BOOTWISE_DB"), "The history that the agent writes and the reading commands use."),
    ...item(
      `${bold("BOOTWISE_")}${italic("SECTION")}${bold("_")}${italic("KEY")}`,
      "A setting, as in BOOTWISE_EXPECT_FIRMWARE=uefi. It wins over the file.",
    ),
    ...item(bold("NO_COLOR"), "Turns colour off."),
    ".SH FILES",
    ...item(italic(SYSTEM_CONFIGURATION), "The settings."),
    ...item(italic("~/.config/bootwise/config.toml"), "A user's own settings, in place of those."),
    ...item(italic(SYSTEM_DATABASE), "The agent's history. Root and the group systemd-journal can read it."),
    ".SH EXAMPLES",
    ...examples.flatMap(([, line, purpose]) => item(bold(line), sentence(purpose))),
    ".SH SEE ALSO",
    ".BR journalctl (1),",
    ".BR systemd\\-analyze (1),",
    ".BR bootup (7)",
    ".PP",
    `The Debian package has the whole manual in ${italic("/usr/share/doc/bootwise")}.`,
  ].join("\n")}\n`;
}

function commandSection({ path, description, notes, options, operand }) {
  const own = options.filter(({ long }) => long !== "--help");
  const usage = [
    bold(["bootwise", ...path].join(" ")),
    ...own.filter(({ mandatory }) => mandatory).map(({ flags, value }) => flagTerm([flags[0]], value)),
    ...(own.some(({ mandatory }) => !mandatory) ? [`[${italic("options")}]`] : []),
    ...(operand ? [operand.required ? italic(operand.name) : `[${italic(operand.name)}]`] : []),
  ];
  return [
    `.SS ${usage.join(" ")}`,
    escape(sentence(description)),
    ...(notes ? [".PP", ...(/^ /m.test(notes) ? [".nf", escape(notes), ".fi"] : [escape(notes)])] : []),
    ...(operand ? item(italic(operand.name), operand.description) : []),
    ...own.flatMap(optionItem),
  ];
}

function optionItem({ flags, value, fullDescription }) {
  return item(flagTerm(flags, value), fullDescription);
}

function flagTerm(flags, value) {
  return `${flags.map(bold).join(", ")}${value ? ` ${italic(value.name)}` : ""}`;
}
