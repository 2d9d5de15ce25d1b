import { expect, test } from "vitest";
import { bootableMachine, INITRAMFS, KERNEL, menuEntry, preflight, withMenu } from "../support/bootable.js";
import { bootwise } from "../support/programs.js";
import { order, walked } from "./loaders.js";
import { withParameters } from "./support.js";

const linksOf = ({ chain }) =>
  Object.fromEntries(chain.map(({ name, status, text }) => [name, `${status} ${text}`]));
const withOldKernel = () =>
  withMenu(bootableMachine(), menuEntry() + menuEntry("Old", { image: "/boot/old" }));

test("another entry's lost kernel does not mark the next one", async () => {
  expect(linksOf(await walked(withOldKernel()))).toMatchObject({
    Kernel: `pass ${KERNEL}`,
    "Not taken": "warn /boot/old",
  });
});

test("nor does it hide that the next one was not seen", async () => {
  const machine = withOldKernel().write(KERNEL).write("/capture/omitted.tsv", `${KERNEL}\t9000\n`);
  expect(linksOf(await walked(machine)).Kernel).toBe(`unknown ${KERNEL}`);
  expect(bootwise(["preflight", machine.root]).stdout).toContain("with 1 warning. Not seen: kernel.");
});

test("a dead entry of the firmware does not mark the one that starts", async () => {
  const machine = order(bootableMachine(), 4, 1).entry("0004", "old", "\\gone.efi");
  expect(linksOf(await walked(machine))).toMatchObject({
    Entry: expect.stringMatching(/^pass Boot0001/),
    "Not taken": "warn Boot0004",
  });
});

test("of several mounts, only the broken one is named", async () => {
  const machine = bootableMachine().append("/etc/fstab", "UUID=a /a ext4 defaults\nUUID=b /b ext4 nofail");
  expect(linksOf(await walked(machine)).Mounts).toBe("fail /a");
  expect(linksOf(await walked(bootableMachine())).Mounts).toBe("pass / and /boot/efi");
});

test("a lost initramfs that two entries share is reported once", async () => {
  const machine = withMenu(bootableMachine(), menuEntry() + menuEntry("Again")).remove(INITRAMFS);
  expect((await walked(machine)).said).toEqual(["fail next.initramfs"]);
});

test("a target that cannot be looked up is named, with the one that may be meant", async () => {
  const result = await preflight(withParameters(bootableMachine(), "systemd.unit=multiuser.target"));
  expect(linksOf(result).Target).toBe("unknown multiuser.target");
  expect(result.notable).toMatchObject([
    { subject: "multiuser.target", gap: { remedy: expect.stringContaining("multi-user.target was meant") } },
  ]);
});
