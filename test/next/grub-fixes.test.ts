import { describe, expect, test } from "vitest";
import { bootableMachine, menuEntry, withMenu } from "../support/bootable.js";
import { grubenv, walked } from "./loaders.js";

const SETTINGS = "/etc/default/grub";
const RECOVERY = menuEntry("Old (recovery mode)", { parameters: "root=UUID=root-uuid single" });
const MENU = `${menuEntry("First")}submenu 'Advanced options' --id more {
${menuEntry("A > B").replace("{", "--id old {")}${RECOVERY}}\n`;

async function only(machine) {
  const { notable } = await walked(machine.write("/usr/lib/systemd/system/rescue.target", "[Unit]\n"));
  expect(notable).toHaveLength(1);
  return notable[0];
}

describe("a default that is written in the menu", () => {
  const fixed = (wish, menu = MENU) =>
    withMenu(bootableMachine(), `load_env\nset default="${wish}"\n${menu}`).write(
      SETTINGS,
      `GRUB_DEFAULT="${wish}"\n`,
    );

  test.for([
    ["7", "0"],
    ["1>1", "0"],
    ["A >> B", "'Advanced options>A >> B'"],
    ["old", "'more>old'"],
  ])("as %s is mended in the generator's settings, with %s", async ([wish, right]) => {
    const { fix } = await only(grubenv(fixed(wish), { saved_entry: wish }));
    expect(fix).toBe(`# Set GRUB_DEFAULT=${right} in ${SETTINGS}, then:\nupdate-grub`);
  });

  test("is named whole where its last part dangles", async () => {
    expect((await only(fixed("1>5"))).summary).toContain('"1>5", is not in its menu');
  });

  test("is not sent to a first entry that starts no Linux", async () => {
    expect((await only(fixed("0", `menuentry Setup {\nfwsetup\n}\n${MENU}`))).fix).toContain(
      "GRUB_DEFAULT=1 ",
    );
  });

  test("takes only a new menu if the settings are sound", async () => {
    expect((await only(fixed("7").write(SETTINGS, "GRUB_DEFAULT=0\n"))).fix).toMatch(
      /is sound.*\nupdate-grub$/,
    );
  });

  test("is mended in the file that has the last word", async () => {
    const machine = fixed("7").write(`${SETTINGS}.d/50-cloud.cfg`, "GRUB_DEFAULT=7\n");
    expect((await only(machine)).fix).toContain("grub.d/50-cloud.cfg");
  });
});

test.for([
  [{ saved_entry: "7" }, "grub-set-default 0"],
  [{ saved_entry: "1>1" }, "grub-set-default 0"],
  [{ saved_entry: "old" }, "grub-set-default 'more>old'"],
  [{ next_entry: "old" }, "grub-reboot 'more>old'"],
  [{ next_entry: "7" }, "grub-editenv - unset next_entry"],
])("a default from grubenv, %j, is mended there", async ([values, fix]) => {
  const head = `load_env
if [ "$next_entry" ]; then set default="$next_entry"; boot_once=true; else set default="\${saved_entry}"; fi\n`;
  expect((await only(grubenv(withMenu(bootableMachine(), head + MENU), values))).fix).toBe(fix);
});

test.for([
  ['GRUB_CMDLINE_LINUX="quiet cryptroot=x"', /^# Write the menu again/],
  [
    'GRUB_CMDLINE_LINUX="quiet root=UUID=old"',
    /^# Remove root=UUID=old from line 1 of \/etc\/default\/grub,/,
  ],
  ["GRUB_DEVICE_UUID=old", /^# Remove GRUB_DEVICE_UUID=old from/],
  [null, /^# If \/etc\/default\/grub has a root=/],
])("the fix for a stale root= follows the settings %j", async ([text, fix]) => {
  const machine = withMenu(bootableMachine(), menuEntry("Linux", { parameters: "root=UUID=old" }));
  expect((await only(text === null ? machine : machine.write(SETTINGS, `${text}\n`))).fix).toMatch(fix);
});
