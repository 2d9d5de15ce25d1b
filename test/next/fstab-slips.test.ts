import { describe, expect, test } from "vitest";
import { bootableMachine, preflight, without } from "../support/bootable.js";
import { bootwise } from "../support/programs.js";
import { cases, withParameters } from "./support.js";

const line =
  (...rows) =>
  (m) =>
    m.append("/etc/fstab", rows.join("\n"));
const withData = (m) => m.partition("sda", 4, { ID_FS_TYPE: "xfs", ID_FS_UUID: "d0-uuid" });
const root = (options, device = "UUID=root-uuid") => {
  return (m) => m.write("/etc/fstab", `${device} / ext4 ${options} 0 1\n`);
};

describe("a bind mount without its option", () => {
  const ADD = /do not say bind.*Add bind to the options in line 3/;
  const www = (rest) => (m) => line(`/srv/www /var/www ${rest}`)(m).folder("/srv/www");
  cases({
    "of a folder": [www("none defaults 0 0"), "fail next.fstab", ADD],
    "with a filesystem's type": [www("ext4 defaults"), "fail next.fstab", ADD],
    "of a path that the source does not show": [
      line("/srv/www /var/www none defaults"),
      "fail next.fstab",
      ADD,
    ],
    "of a file on a file": [
      (m) => line("/a.conf /b.conf none defaults")(m).write("/a.conf", "x").write("/b.conf", "x"),
      "fail next.fstab",
      ADD,
    ],
    "with bind as its type": [www("bind defaults"), "fail next.fstab", /no type of filesystem.*Add bind/],
    "with bind misspelt": [www("none bnid"), "fail next.fstab", /Replace bnid with bind/],
    "with bind after a space": [www("none ro, bind 0 0"), "fail next.fstab", /Write ro,bind in/],
    "only warns with nofail": [www("none nofail"), "warn next.fstab", ADD],
    "is sound with rbind": [www("none rbind"), ""],
    "or with bind as both type and option": [www("bind bind"), ""],
    "is not an image of the type none": [(m) => line("/disk /data none defaults")(m).write("/disk", "x"), ""],
    "nor one that cannot be seen": [line("/disk.img /data none defaults"), "unknown next.fstab"],
    "nor one that is gone": [
      (m) => without(line("/disk /data none loop")(m), "/disk"),
      "fail next.fstab",
      /the file \/disk does not exist/,
    ],
  });
});

describe("a space in a line", () => {
  cases({
    "in a label": [
      line("LABEL=My Disk /data ext4 defaults 0 2"),
      "warn next.fstab",
      /ignores line 3 .* \/data is not mounted.*Write LABEL=My\\040Disk in/,
    ],
    "in a quoted label": [
      line('LABEL="My Old Disk" /data ext4 defaults 0 2'),
      "warn next.fstab",
      /Write LABEL=My\\040Old\\040Disk in/,
    ],
    "in a share": [line("//nas/My Share /mnt/nas cifs guest"), "warn next.fstab", /\/\/nas\/My\\040Share/],
    "in a swap area's label": [line("LABEL=My Swap none swap sw"), "warn next.fstab", /LABEL=My\\040Swap in/],
    "in the root's label": [root("defaults", "LABEL=My Root"), "warn next.fstab", /may stay read-only/],
    "before a slash makes a required mount": [
      line("//nas/My Share/films /mnt/nas cifs nofail"),
      "fail next.fstab",
      /makes \/mnt\/nas the type.*My\\040Share\/films/,
    ],
    "in a mount point does too": [
      (m) => line("UUID=d0-uuid /mnt/My Disk xfs nofail 0 2")(withData(m)),
      "fail next.fstab",
      /Write \/mnt\/My\\040Disk in/,
    ],
    "is harmless before a remark": [line("tmpfs /scratch ramfs rw 0 0 was tmpfs once"), ""],
    "is not seen in a swap line": [
      (m) => line("/swapfile none swap swap 0 0")(m).write("/swapfile", "x"),
      "",
    ],
    "is a note with noauto": [line("LABEL=My Disk /data ext4 noauto"), "", /ignores line 3/],
    "is harmless before a comment": [
      (m) => line("UUID=d0-uuid /data xfs auto 0 2 # was ext4 once")(withData(m)),
      "",
    ],
  });
});

describe("a mount point that does not start with a slash", () => {
  cases({
    "is ignored": [line("UUID=gone data ext4 defaults"), "warn next.fstab", /mount point that starts with/],
    "unless it has one further on": [
      line("UUID=gone mnt/data ext4 defaults"),
      "fail next.fstab",
      /\/mnt\/data/,
    ],
    "does not matter for what systemd mounts itself": [line("proc proc proc defaults"), ""],
  });
});

describe("the root's line", () => {
  const readOnlyNow = (m) => m.mount("sda2", "/", "ext4", "ro", { fstab: null });
  cases({
    "with ro": [root("ro"), "warn next.fstab", /writable now.*replace ro with rw/],
    "with ro, and /var elsewhere": [
      (m) => line("UUID=d0-uuid /var xfs defaults")(withData(root("ro")(m))),
      "",
      /will be read-only/,
    ],
    "with ro, as it is mounted now": [(m) => readOnlyNow(root("ro")(m)), "", /^(?![^]*read-only)/],
    "with a later rw": [root("ro,rw"), ""],
    "with errors=remount-ro": [root("errors=remount-ro"), ""],
    "with a misspelt option, and rw on the command line": [
      (m) => withParameters(root("noatme")(m), "rw"),
      "warn next.fstab",
      /mounted without the options/,
    ],
  });

  test.for(["ro", "errors=remount-ro,noatme"])("with %s is named in the verdict", (options) => {
    const { stdout } = bootwise(["preflight", root(options)(bootableMachine()).root]);
    expect(stdout).toContain("GO: the next boot will come up, with 1 warning. The root may stay read-only.");
  });
});

test.for([
  ["the root", root("defaults", "UUID=old"), /^# Write UUID=root-uuid in line 1 [^\n]*$/],
  [
    "what is mounted now",
    (m) => m.write("/etc/fstab", "UUID=old /boot/efi vfat rw\n"),
    /Write UUID=AAAA-0001/,
  ],
  ["a required line", line("UUID=gone /data ext4 defaults"), /or add nofail/],
  ["a line with nofail", line("UUID=gone /data ext4 nofail"), /, or remove it\.$/],
  ["a line that another needs", line("UUID=gone /data ext4 rw", "/data/a /a none bind"), /, or remove it\.$/],
  ["/usr", line("UUID=gone /usr ext4 defaults"), /, or remove it\.$/],
  ["a misspelt nofail", line("UUID=gone /data ext4 defaults,nofial"), /Replace nofial with nofail/],
  ["nofail after a space", line("UUID=gone /data ext4 defaults, nofail 0 2"), /Write defaults,nofail in/],
  ["nofail in a comment", line("UUID=gone /data ext4 defaults # nofail"), /or add nofail/],
])("the fix for a device that is gone fits %s", async ([, change, fix]) => {
  const { notable } = await preflight(change(bootableMachine()));
  expect(notable.map((finding) => finding.fix)).toEqual([expect.stringMatching(fix)]);
});
