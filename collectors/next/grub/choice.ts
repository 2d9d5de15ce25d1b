import type { MenuEntry, Session } from "./session.js";

/** The name in this menu, and the rest for its submenu. A `>` within a name is written twice. */
export function splitWish(wish: string): [own: string, deeper: string] {
  const [, own = "", deeper = ""] = /^((?:[^>]|>>)*)>?(.*)$/s.exec(wish) ?? [];
  return [own.replaceAll(">>", ">"), deeper];
}

/**
 * GRUB takes whatever starts with a digit for a position, and knows a fallback by no name. Red Hat's and SUSE's look
 * at ids and titles first, since their ids start with the machine's.
 */
export function findEntry(
  { shell, lastFile }: Session,
  menu: MenuEntry[],
  name: string,
  isDefault: boolean,
): MenuEntry | undefined {
  const named = menu.find(({ id, title }) => id === name || title === name);
  const namesFirst =
    menu.some(({ evidence }) => evidence.source.endsWith(".conf")) ||
    /\/grub2\b|\/EFI\/(?:redhat|centos|fedora)\b/i.test(`${shell.get("prefix")} ${lastFile ?? ""}`);
  const position = (namesFirst ? /^\d+$/ : /^\d+/).exec(name)?.[0];
  if (position !== undefined) return menu[Number(position)];
  return isDefault || namesFirst ? named : undefined;
}

/** The whole name of an entry that `name` gives without its submenus. Each path ends in an entry. */
export function wholeName(paths: MenuEntry[][], name: string): string | undefined {
  for (const by of ["title", "id"] as const) {
    const path = paths.find((one) => one.at(-1)?.[by] === name);
    if (path) return path.map((entry) => entry[by].replaceAll(">", ">>")).join(">");
  }
  return undefined;
}
