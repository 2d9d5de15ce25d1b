import { describe, expect, test } from "vitest";
import * as build from "../support/boot-files.js";
import {
  bootableMachine,
  INITRAMFS,
  installModules,
  KERNEL,
  menuEntry,
  VERSION,
  withMenu,
} from "../support/bootable.js";
import { bootOn, ESP, expectBoot, GRUB, grubenv, separateBoot, starts, STUB, walked } from "./loaders.js";

const CONFIG = "/boot/grub/grub.cfg";
const GOOD = menuEntry("Good");
const GONE = menuEntry("Gone", { image: "/boot/gone" });
const OFF_THE_WAY = /warn next.kernel: .*"Gone" is gone; that entry is not the default/;
const SAVED = `load_env
if [ -n "$next_entry" ]; then default="$next_entry"; boot_once=true; else default="$saved_entry"; fi\n`;
const NESTED = `${menuEntry("First")}submenu 'More' --id more {
${menuEntry("Second")}${menuEntry("A > B").replace("{", "--class os --id=third {")}}\n`;
const menu = (text) => withMenu(bootableMachine(), text);
const entry = (lines, title = "Own") => `menuentry ${title} {\n${lines}\n}\n`;
const linux = (folder = "/boot") =>
  `linux ${folder}/vmlinuz-${VERSION} root=UUID=root-uuid\ninitrd ${folder}/initrd.img-${VERSION}`;

describe("the way to the menu", () => {
  const signedGrub = build.grub("/EFI/distro", { config: "normal (memdisk)/grub.cfg\n", memdisk: "disk" });

  test.for([
    ["a prefix with a partition", (m) => m.remove(STUB).write(GRUB, build.grub("(,gpt2)/boot/grub"))],
    [
      "a search that is built in",
      (m) =>
        m
          .remove(STUB)
          .write(
            GRUB,
            build.grub("/x", { config: "search.fs_uuid root-uuid root\nset prefix=($root)/boot/grub" }),
          ),
    ],
    ["a signed image in another folder than its prefix", (m) => m.write(GRUB, signedGrub)],
    [
      "a signed image with its menu in /boot/grub of the ESP",
      (m) => m.write(GRUB, signedGrub).remove(STUB).write(`${ESP}/boot/grub/grub.cfg`, `timeout=0\n${GOOD}`),
    ],
    ["a search by file", (m) => m.write(STUB, `search -n -s -f ${CONFIG}\nconfigfile ${CONFIG}`)],
    [
      "a search in capitals, with hints",
      (m) => m.write(STUB, `search --hint hd9 -u ROOT-UUID --set root\nsource ${CONFIG}`),
    ],
    [
      "a search that may fail",
      (m) =>
        m.write(STUB, `if ! search -l none -s; then search -u -s root root-uuid; fi\nconfigfile ${CONFIG}`),
    ],
    ["a root in brackets", (m) => m.write(STUB, `set root='(hd0,gpt2)'\nconfigfile ${CONFIG}`)],
    [
      "an array that is not there",
      (m) =>
        m.write(STUB, `if [ -e (md/boot) ]; then root=md/boot; else root=hd0,2; fi\nconfigfile ${CONFIG}`),
    ],
    ["Windows line ends", (m) => m.write(CONFIG, `set timeout=5\n${GOOD}`.replaceAll("\n", "\r\n"))],
  ])("%s is sound", async ([, change]) => {
    await expectBoot(change(bootableMachine()), "go");
  });

  test.for([
    [
      "a stub with a stale UUID",
      (m) => m.write(STUB, `search.fs_uuid old root\nconfigfile ${CONFIG}`),
      /filesystem old, which does not exist/,
      /grub-install/,
    ],
    ["a stub that is gone", (m) => m.remove(STUB), /EFI\/linux\/grub.cfg, is gone/, /grub-install/],
    ["an empty stub", (m) => m.write(STUB), /has no menu entry/, /grub-install/],
    [
      "a stub with a byte-order mark",
      (m) => m.write(STUB, `\ufeffsearch.fs_uuid root-uuid root\nconfigfile ${CONFIG}`),
      /is gone/,
      /./,
    ],
    ["a menu that is gone", (m) => m.remove(CONFIG), /\/boot\/grub\/grub.cfg, is gone/, /update-grub/],
    ["an empty menu", (m) => m.write(CONFIG), /grub.cfg has no menu entry/, /update-grub/],
    ["a menu of zeros", (m) => m.write(CONFIG, Buffer.alloc(4096)), /has no menu entry/, /update-grub/],
    [
      "a menu in UTF-16",
      (m) => m.write(CONFIG, Buffer.from(`\ufefftimeout=0\n${GOOD}`, "utf16le")),
      /has no menu entry/,
      /update-grub/,
    ],
    [
      "a menu that ends in its first entry",
      (m) => withMenu(m, GOOD.slice(0, -3)),
      /syntax error at line 2/,
      /update-grub/,
    ],
    [
      "an if that is never closed",
      (m) => withMenu(m, `if true; then\n${GOOD}`),
      /syntax error/,
      /update-grub/,
    ],
  ])("%s leaves GRUB at its prompt", async ([, change, summary, fix]) => {
    const [found] = await expectBoot(change(bootableMachine()), "no-go", [summary]);
    expect(found).toMatchObject({
      check: "next.loader",
      summary: expect.stringMatching(/^GRUB stops at its prompt/),
      fix: expect.stringMatching(fix),
    });
  });

  test.for([
    ["a stray word", `fi\n${GOOD}`, /syntax error at line 2/],
    ["a menu that ends in its second entry", GOOD + GOOD.slice(0, -3), /syntax error/],
    [
      "a stale search, with the right root already set",
      entry(`root=hd0,gpt2\nsearch -u -s root old\n${linux()}`),
      /filesystem old/,
    ],
  ])("%s is got past", async ([, text, summary]) => {
    await expectBoot(menu(text), "go", [summary]);
  });

  test.for([
    [
      "an image with its own menu",
      (m) => m.write(GRUB, build.grub("(memdisk)/boot/grub", { memdisk: "disk" })),
      /inside itself/,
    ],
    [
      "a disk by its number, among several",
      (m) => m.device("sdb").write(STUB, `configfile (hd1,gpt2)${CONFIG}`),
      /will call hd1/,
    ],
    [
      "a menu that depends on the hardware",
      (m) => withMenu(m, `smbios --set disk\n${menuEntry("A", { parameters: "root=UUID=x$disk" })}`),
      /command smbios/,
    ],
    ["a hypervisor", (m) => withMenu(m, entry("multiboot2 /boot/xen.gz")), /multiboot2/],
    ["PGP signatures", (m) => withMenu(m, `check_signatures=enforce\n${GOOD}`), /PGP/],
    ["a file that reads itself", (m) => withMenu(m, `source ${CONFIG}`), /without end/],
  ])("%s is undecided", async ([, change, summary]) => {
    await expectBoot(change(bootableMachine()), "undecided", [summary]);
  });
});

describe("a GRUB whose content a capture leaves out", () => {
  const CORE = "/boot/grub/x86_64-efi/core.efi";
  const loaderOf = async (machine, coreBytes) => {
    const sizes = `${GRUB}\t4000000\n${KERNEL}\t8000000\n${CORE}\t${coreBytes}\n`;
    machine.write(GRUB).write(KERNEL).write(CORE).write("/capture/omitted.tsv", sizes);
    const { chain, findings } = await walked(machine);
    expect(chain.find(({ name }) => name === "Root").status).toBe("pass");
    const reason = findings.find(({ check, gap }) => check === "next.loader" && gap)?.gap.reason;
    return [chain.find(({ name }) => name === "Loader").status, reason];
  };

  test("is followed by its stub", async () => {
    expect(await loaderOf(bootableMachine(), 150000)).toEqual(["pass", undefined]);
  });

  test("is not passed without one", async () => {
    expect(await loaderOf(bootableMachine().remove(STUB), 150000)).toEqual([
      "unknown",
      expect.stringContaining("has no grub.cfg beside it"),
    ]);
  });

  test("needs none if grub-install built it", async () => {
    expect(await loaderOf(bootableMachine().remove(STUB), 4000000)).toEqual(["pass", undefined]);
  });
});

describe("the default entry", () => {
  test.for([
    ["", "First"],
    ["1", "Second"],
    ["1>1", "A > B"],
    ["more>third", "A > B"],
    ["More>A >> B", "A > B"],
    ["1st kernel", "Second"],
  ])("saved_entry=%s starts %s", async ([saved_entry, title]) => {
    await expectBoot(grubenv(menu(SAVED + NESTED), { saved_entry }), "go", [], starts(title));
  });

  test.for([
    ["Removed", "First"],
    ["9", "First"],
    ["third", "First"],
    ["more>removed", "Second"],
  ])("saved_entry=%s dangles, and %s starts", async ([saved_entry, title]) => {
    const [found] = await expectBoot(
      grubenv(menu(SAVED + NESTED), { saved_entry }),
      "go",
      [/is not in its menu/],
      starts(title),
    );
    expect(found.evidence[0]).toMatchObject({ source: "/boot/grub/grubenv", line: 2 });
  });

  test("next_entry wins for one boot", async () => {
    const machine = grubenv(menu(SAVED + NESTED), { saved_entry: "0", next_entry: "more>third" });
    await expectBoot(machine, "go", [], starts("A > B (for one boot)"));
    await expectBoot(grubenv(menu(SAVED + GOOD + GONE), { next_entry: "Gone" }), "no-go", [
      /"Gone" is gone\.$/,
    ]);
  });

  test("grubenv counts only if it is read, and whole", async () => {
    await expectBoot(grubenv(menu(`load_env\n${GOOD}${GONE}`), { saved_entry: "1" }), "go", [OFF_THE_WAY]);
    await expectBoot(menu(SAVED + GOOD + GONE).write("/boot/grub/grubenv", "saved_entry=1\n"), "go", [
      OFF_THE_WAY,
    ]);
  });

  test("a submenu sees only what was exported, and may set its own default", async () => {
    const text = `disk=root-uuid\nsubmenu More {\ndefault=1\n${GOOD}${menuEntry("B", { parameters: "root=UUID=$disk" })}}`;
    await expectBoot(menu(`export disk\n${text}`), "go", [], starts("B"));
    await expectBoot(menu(text), "no-go", [/next.root/]);
  });

  test.for([
    ["probe", `probe --set=id --fs-uuid ($root)\n${linux().replace("root-uuid", "$id")}`],
    ["regexp", `regexp --set 2:id '(a)=([[:alpha:]-]+)' a=root-uuid\n${linux().replace("root-uuid", "$id")}`],
    ["eval", `eval "id=root-uuid"\n${linux().replace("root-uuid", "$id")}`],
    ["boot", `${linux()}\nboot\nhalt`],
    ["linuxefi", linux().replace(/^\w+/gm, "$&efi")],
    ["a second try", `if ! linux /boot/gone; then\n${linux()}\nfi`],
    ["another menu", "configfile /boot/other.cfg"],
    ["a chain to another GRUB", "search -u -s root AAAA-0001\nchainloader /EFI/b/grubx64.efi"],
  ])("an entry may use %s", async ([, lines]) => {
    const machine = menu(entry(lines))
      .write("/boot/other.cfg", `timeout=0\n${GOOD}`)
      .write(`${ESP}/EFI/b/grubx64.efi`, build.grub("(,gpt2)/boot/b"))
      .write("/boot/b/grub.cfg", `timeout=0\n${GOOD}`);
    await expectBoot(machine, "go", [], { Kernel: KERNEL, Root: "UUID=root-uuid" });
  });

  test.for([
    ["fwsetup", /opens the firmware's setup/],
    [`${linux()}\nhalt`, /turns the machine off/],
    ["reboot", /again and again/],
    [`read\n${linux()}`, /waits for a line/],
    [linux().replace("linux", "linx"), /starts no kernel/],
    ["chainloader /EFI/gone.efi", /chains to is gone/],
  ])("an entry of %j stops the boot", async ([lines, summary]) => {
    await expectBoot(menu(entry(lines) + GOOD), "no-go", [summary]);
  });

  test("the question whether the firmware has a setup does not open it", async () => {
    await expectBoot(
      menu(`${GOOD}fwsetup --is-supported\nif [ "$?" = 0 ]; then\n${entry("fwsetup")}fi`),
      "go",
    );
  });

  test("a fallback is taken by its number, and not by its title", async () => {
    await expectBoot(
      menu(`fallback="1 2"\n${GONE}${GONE}${GOOD}`),
      "go",
      [/so GRUB starts its fallback/],
      starts("Good"),
    );
    await expectBoot(menu(`fallback=Good\n${GONE}${GOOD}`), "no-go", [/"Gone" is gone/], starts("Gone"));
  });

  test("a fallback has the variables that a failed submenu hid", async () => {
    const text = `fallback=1\nid=root-uuid\nsubmenu More {\n${GONE}}\n${entry(linux().replace("root-uuid", "$id"))}`;
    await expectBoot(menu(text), "go", [/fallback/]);
  });

  test("GRUB starts a kernel whose initramfs is gone, and takes no fallback", async () => {
    const text = `fallback=1\n${menuEntry("Bare", { initrd: `/boot/ucode.img ${INITRAMFS}` })}${GOOD}`;
    await expectBoot(menu(text), "no-go", [/fail next.initramfs/], starts("Bare"));
  });

  test("a cloud image takes its initramfs after a try without", async () => {
    const text = `partuuid=x\n${entry(`if [ "$initrdfail" = 1 ]; then\n${linux()}\nelse\nlinux ${KERNEL} root=/dev/sda2 panic=-1\nfi`)}`;
    await expectBoot(menu(text), "go", [], { Initramfs: INITRAMFS });
  });
});

describe("other entries", () => {
  const windows = (uuid) =>
    entry(`search --fs-uuid --set=root ${uuid}\nchainloader ($root)/EFI/ms/boot.efi`, "Windows");

  test("a broken one is a warning, even inside submenus, and leaves no trace", async () => {
    await expectBoot(
      menu(`${GOOD}submenu A {\nsubmenu B {\n${entry("halt")}}\n${entry("halt")}${GONE}}`),
      "go",
      [OFF_THE_WAY],
    );
  });

  test("a chainloader warns only if its target is gone", async () => {
    const machine = menu(GOOD + windows("AAAA-0001"));
    await expectBoot(machine, "go", [/"Windows" chains to is gone; that entry is not the default/]);
    await expectBoot(machine.write(`${ESP}/EFI/MS/BOOT.EFI`, build.windowsBootManager()), "go");
  });

  test("a system on a partition that is not mounted is not judged", async () => {
    const other = entry("search -u -s root other\nlinux /boot/vmlinuz");
    const machine = bootableMachine().partition("sda", 3, { ID_FS_TYPE: "ext4", ID_FS_UUID: "other" });
    await expectBoot(withMenu(machine, GOOD + other), "go");
    await expectBoot(withMenu(machine, other + GOOD), "undecided", [/sda3 is not mounted/]);
  });
});

describe("waiting for a person", () => {
  const USERS = 'set superusers="admin"\npassword_pbkdf2 admin grub.pbkdf2.sha512.1.AB.CD\n';
  const marked = (flags) => GOOD.replace("{", `${flags} {`);

  test.for([
    ["no timeout", `unset timeout\n${GOOD}`, /no time limit/],
    ["a timeout of -1", `timeout=-1\n${GOOD}`, /no time limit/],
    ["a password", USERS + GOOD, /asks for a password before it starts "Good"/],
    ["an entry for certain users", USERS + marked("--users guest"), /password/],
    [
      "an open entry in a guarded submenu",
      `${USERS}submenu More {\n${marked("--unrestricted")}}`,
      /before it starts "More"/,
    ],
  ])("%s stops the boot", async ([, text, summary]) => {
    await expectBoot(menu(text), "no-go", [summary]);
  });

  test.for([
    ["a password that guards only the editor", USERS + marked("--unrestricted") + menuEntry("Guarded")],
    ["a password without superusers", `password admin secret\n${GOOD}`],
    ["SUSE's open menu", `${USERS}unrestricted_menu=y\n${GOOD}`],
    ["a wait only while Shift is held", `if keystatus --shift; then timeout=-1; fi\n${GOOD}`],
  ])("%s is sound", async ([, text]) => {
    await expectBoot(menu(text), "go");
  });

  test("a failure that was recorded can stop the next boot", async () => {
    const machine = menu(`load_env\nif [ "$recordfail" = 1 ]; then timeout=-1; fi\n${GOOD}`);
    await expectBoot(grubenv(machine, {}), "go");
    const [found] = await expectBoot(grubenv(machine, { recordfail: 1 }), "no-go", [/no time limit/]);
    expect(found.evidence.map(({ text }) => text)).toEqual(["timeout=-1", "recordfail=1"]);
  });

  test("a long timeout and a passphrase are warnings", async () => {
    await expectBoot(menu(`timeout=900\n${GOOD}`), "go", [/for 900 seconds/]);
    await expectBoot(menu(`cryptomount -u abcd\n${GOOD}`), "go", [/passphrase at every boot/]);
    await expectBoot(menu(`cryptomount -u abcd -k /key\n${GOOD}`), "go");
  });
});

describe("where /boot is", () => {
  const onBoot = (lines) => entry(`search -u -s root boot-uuid\n${lines}`);

  test("paths count from the top of its own partition", async () => {
    await expectBoot(withMenu(separateBoot(), onBoot(linux(""))), "go", [], { Kernel: KERNEL });
    await expectBoot(
      withMenu(separateBoot(), onBoot(linux().replace(/\ninitrd \/boot/, "\ninitrd "))),
      "no-go",
      [/kernel .* is gone/],
    );
  });

  test("a link must lead to the kernel within that partition", async () => {
    const machine = withMenu(separateBoot(), onBoot(linux("").replace(`-${VERSION}`, "")));
    await expectBoot(machine.link("/boot/vmlinuz", `vmlinuz-${VERSION}`), "go");
    await expectBoot(machine.link("/boot/vmlinuz", KERNEL), "no-go", [/kernel .* is gone/]);
  });

  test.for([
    ["lvm/my--vg-boot", ["my--vg-boot", "LVM-AAAAbbbbCCCCdddd"]],
    ["lvmid/AAAA-bbbb/CCCC-dddd", ["vg-boot", "LVM-AAAAbbbbCCCCdddd"]],
    ["cryptouuid/0a0b0c0d", ["boot", "CRYPT-LUKS1-0a0b0c0d-boot"]],
  ])("GRUB's device %s is found", async ([name, mapper]) => {
    const machine = bootableMachine()
      .partition("sda", 3)
      .device("dm-0", { on: ["sda3"], mapper, udev: { ID_FS_TYPE: "ext4", ID_FS_UUID: "boot-uuid" } });
    withMenu(bootOn(machine, "dm-0"), entry(linux("")));
    await expectBoot(machine.write(STUB, `root=${name}\nconfigfile /grub/grub.cfg`), "go");
    await expectBoot(machine.write(STUB, `root=${name}0\nconfigfile /grub/grub.cfg`), "no-go", [/is gone/]);
  });

  describe("on btrfs", () => {
    const onSubvolume = (root, stub, folder) => {
      const machine = bootableMachine()
        .partition("sda", 2, { ID_FS_TYPE: "btrfs", ID_FS_UUID: "root-uuid" })
        .remove("/proc/1/mountinfo")
        .mount("sda2", "/", "btrfs", "rw", { root, fstab: null })
        .mount("sda1", ESP, "vfat", "rw", { fstab: null })
        .write("/etc/fstab", "# none\n")
        .write(STUB, `${stub}\nsearch -u -s root root-uuid\nsource ${folder}/grub/grub.cfg`);
      return withMenu(installModules(machine, {}, { builtIn: ["sd_mod", "btrfs"] }), entry(linux(folder)));
    };

    test("paths name the subvolume", async () => {
      await expectBoot(onSubvolume("/@", "", "/@/boot"), "go");
      await expectBoot(onSubvolume("/@", "", "/boot"), "undecided", [/the part of sda2 that holds/]);
    });

    test("SUSE's paths count from the snapshot", async () => {
      const machine = onSubvolume("/@/.snapshots/1/snapshot", "btrfs_relative_path=yes", "/boot");
      await expectBoot(machine, "go");
      await expectBoot(machine.remove(KERNEL), "no-go", [/kernel .* is gone/]);
    });
  });
});

test("a kernel that is cut short behind a broken loader is warned of, and not passed", async () => {
  const machine = bootableMachine().remove(STUB).write(KERNEL, build.kernel(VERSION).subarray(0, 4000));
  const { said, findings } = await walked(machine);
  expect(said.slice(0, 2)).toEqual(["fail next.loader", "warn next.kernel"]);
  expect(findings.filter(({ check, status }) => check === "next.kernel" && status === "pass")).toEqual([]);
});
