import fs from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Redactor } from "../../collectors/capture/redactor.js";
import { ESP_UUID, healthyMachine } from "../support/fake-machine.js";
import { kernel, MACHINE_ID, service, startup } from "../support/journal.js";
import { bootwise, EXAMPLE, json, needs, program, temporaryFolder } from "../support/programs.js";

function capture(...args) {
  const file = join(temporaryFolder(), "capture.tar.gz");
  json(["capture", ...args, "-o", file]);
  return { file, text: gunzipSync(fs.readFileSync(file)).toString("latin1") };
}
const verdicts = (source, keys) =>
  json(["check", ...source, "-b", "all"]).findings.map((finding) => keys.map((key) => finding[key]));
const IN_FULL = ["check", "status", "subject", "summary", "fix"];

test("check on a capture of this machine equals check on this machine", (context) => {
  needs(context, process.platform === "linux", "Linux");
  const { file } = capture("--boots", "1");
  const brief = (...source) =>
    json(["check", ...source]).findings.map(({ check, status, subject }) => [check, status, subject]);
  expect(brief(file)).toEqual(brief());
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
});

test("check on a capture of the example equals check on the example, redacted too", (context) => {
  program(context, "journalctl");
  expect(verdicts([capture(EXAMPLE).file], IN_FULL)).toEqual(verdicts([EXAMPLE], IN_FULL));
  expect(verdicts([capture(EXAMPLE, "--redact").file], ["check", "status"])).toEqual(
    verdicts([EXAMPLE], ["check", "status"]),
  );
});

test("it holds no secret", () => {
  const machine = healthyMachine()
    .write("/etc/passwd", "root:SECRET1:0:0::/root:/bin/sh\n")
    .write("/etc/shadow", "root:SECRET2:1::::::\n")
    .write("/etc/crypttab", "vault /dev/sda2 /boot/vault.cfg luks\n")
    .write("/boot/vault.cfg", "SECRET3")
    .write("/boot/keyfile", "SECRET4")
    .write(
      "/boot/grub/grub.cfg",
      "password_pbkdf2 root grub.pbkdf2.sha512.10000.SECRET5\n  password admin SECRET6\nmenuentry kept {}\n",
    )
    .write("/boot/grub/user.cfg", "GRUB2_PASSWORD=grub.pbkdf2.sha512.10000.SECRET7\n")
    .write(
      "/etc/systemd/system/app.service",
      "[Service]\nEnvironment=A=SECRET8 \\\n  B=SECRET9\nExecStart=/bin/app -p SECRET10\nType=kept\n",
    )
    .write("/etc/systemd/system/app.service.d/app.env", "A=SECRET11\n")
    .write("/etc/cron.d/backup", "0 1 * * * root dump -pSECRET12\n")
    .write("/etc/bootwise/config.toml", 'token = "SECRET13"\n')
    .append("/etc/fstab", "//nas/share /mnt cifs user=me,password=SECRET14 0 0")
    .unit("app.service", {
      Environment: "A=SECRET15",
      ExecStart: "{ path=/bin/app ; argv[]=/bin/app -p SECRET16 ; ignore_errors=no }",
    })
    .journal(
      startup([
        [
          3,
          {
            ...service(3, "app.service", "mount -o password=SECRET17 https://me:SECRET18@nas/")[1],
            _CMDLINE: "app SECRET19",
          },
        ],
      ]),
    );
  const { text } = capture(machine.root);
  expect(text.match(/SECRET\d+/g)).toBeNull();
  expect(text).toMatch(/menuentry kept[^]*Type=kept/);
});

test("--redact replaces names and ids everywhere, and the findings stay", () => {
  const machine = healthyMachine()
    .write("/etc/hostname", "orion.example.org\n")
    .append("/etc/passwd", "maria:x:1000:1000:Maria Lopez:/home/maria:/bin/sh")
    .device("sdb", { udev: { ID_SERIAL_SHORT: "ZX81QL48" } })
    .journal(
      startup([
        kernel(3, "I/O error, dev sdb, sector 8"),
        service(
          4,
          "app.service",
          `orion: maria from 192.168.7.20 and fe80::1a2b:3c4d, 02:00:00:00:00:01, disk_ZX81QL48, ${ESP_UUID.toUpperCase()}`,
        ),
      ]),
    );
  const { file, text } = capture(machine.root, "--redact");
  const private_ = [
    "orion",
    "maria",
    "lopez",
    "192.168.7.20",
    "fe80::1a2b",
    "02:00:00:00:00:01",
    "zx81ql48",
    ESP_UUID,
    MACHINE_ID,
  ];
  expect(private_.filter((word) => text.toLowerCase().includes(word))).toEqual([]);
  expect(verdicts([file], ["check", "status"])).toEqual(verdicts([machine.root], ["check", "status"]));
  const { partition } = json(["efi", file]).entries[0];
  expect(json(["logs", file, "-u", "app"]).entries[0].message).toContain(partition);
});

test("a stand-in is the same in every spelling, and versions are not addresses", () => {
  const { text } = new Redactor({ hosts: [], users: [], serials: [], kept: [] });
  expect(text(`dev-disk-by\\x2duuid-${ESP_UUID.replaceAll("-", "\\x2d")}.device`)).toContain(
    text(ESP_UUID).replaceAll("-", "\\x2d"),
  );
  const harmless = "Linux version 2.6.32.43-0.4.1 at 0000:00:1f.2, 10:20:30, 127.0.0.1, getty@tty1.service";
  expect(text(harmless)).toBe(harmless);
});

test("a place that cannot be written is one line", () => {
  const result = bootwise([
    "capture",
    healthyMachine().root,
    "-o",
    join(temporaryFolder(), "no/such.tar.gz"),
  ]);
  expect(result).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/cannot be written: no such file or folder\n$/),
  });
});

test("under sudo it goes to the caller, in a folder of theirs", (context) => {
  if (process.getuid() !== 0) context.skip("only root can give a file away");
  const folder = temporaryFolder();
  fs.chownSync(folder, 1234, 1234);
  const file = join(folder, "machine.tar.gz");
  json(["capture", EXAMPLE, "-o", file], { env: { SUDO_UID: "1234", SUDO_GID: "1234" } });
  expect(fs.statSync(file)).toMatchObject({ uid: 1234, mode: 0o100600 });
});
