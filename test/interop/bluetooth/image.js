// A kernel and an initramfs with BlueZ, put together from the Debian packages on this machine.

import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { mustRun } from "../../support/processes.js";
import { tempFolder } from "../../support/rig.js";

const PROGRAMS = [
  "/usr/libexec/bluetooth/bluetoothd",
  "/usr/libexec/bluetooth/obexd",
  "/bin/hciconfig",
  ...["btattach", "bluetoothctl", "obexctl", "hcitool", "sdptool", "l2ping", "dbus-daemon"].map(
    (name) => `/usr/bin/${name}`,
  ),
];
/** The two drivers, after the ciphers that the Bluetooth core looks up by name. */
const MODULES = ["sha512_generic", "ctr", "drbg", "ecb", "cmac", "hci_uart", "rfcomm"];
/** obexd converts names with iconv, which loads these as it runs. */
const CONVERTERS = /^(gconv-modules.*|UTF-16\.so|UNICODE\.so)$/;
const GCONV = "/usr/lib/x86_64-linux-gnu/gconv";

const SETTINGS = {
  "etc/passwd": "root:x:0:0:root:/tmp:/bin/sh\n",
  "etc/group": "root:x:0:\n",
  // Otherwise readline takes a byte of UTF-8 that comes first in a read for a Meta key.
  "etc/inputrc": "set input-meta on\nset output-meta on\nset convert-meta off\n",
  "etc/machine-id": "0b".repeat(16) + "\n",
  "etc/bluetooth/main.conf": "[General]\nName = linux\nDiscoverableTimeout = 0\n",
  "etc/dbus.conf": `<busconfig>
    <listen>unix:path=/run/dbus/system_bus_socket</listen>
    <policy context="default">
      <allow own="*"/>
      <allow send_destination="*"/>
      <allow receive_sender="*"/>
    </policy>
  </busconfig>`,
};

function installedKernel() {
  const [name] = fs
    .readdirSync("/boot")
    .filter((file) => /^vmlinuz-[\d.+a-z-]+(?<!cloud)-amd64$/.test(file));
  if (!name) throw new Error("There is no kernel in /boot: install linux-image-amd64");
  return { kernel: join("/boot", name), version: name.replace("vmlinuz-", "") };
}

async function modulePaths(version) {
  const plan = await mustRun("/sbin/modprobe", ["-a", "-S", version, "--show-depends", ...MODULES]);
  return [...new Set([...plan.matchAll(/^insmod (\S+)/gm)].map(([, path]) => path))];
}

/** @param files more files for the guest, by path */
export async function buildImage(files) {
  const { kernel, version } = installedKernel();
  const root = tempFolder();
  const put = (path, content) => {
    fs.mkdirSync(dirname(join(root, path)), { recursive: true });
    fs.writeFileSync(join(root, path), content, { mode: 0o755 });
  };
  const copy = (from, to = from) => put(to, fs.readFileSync(from));

  copy(new URL("init.sh", import.meta.url), "init");
  copy("/bin/busybox");
  for (const program of PROGRAMS) copy(program, `bin/${basename(program)}`);
  const libraries = (await mustRun("ldd", PROGRAMS)).match(/\/\S+(?= \(0x)/g);
  for (const library of new Set(libraries)) copy(library);
  for (const name of fs.readdirSync(GCONV).filter((file) => CONVERTERS.test(file))) {
    fs.cpSync(join(GCONV, name), join(root, GCONV, name), { recursive: true });
  }
  // Numbered, so that the shell lists them in the order of loading.
  (await modulePaths(version)).forEach((path, at) =>
    copy(path, `modules/${100 + at}-${basename(path)}`),
  );
  for (const [path, content] of Object.entries({ ...SETTINGS, ...files })) put(path, content);

  const initramfs = join(tempFolder(), "initramfs");
  await mustRun("cpio", ["--create", "--format=newc", "--owner=0:0", "--file", initramfs], {
    cwd: root,
    input: fs.readdirSync(root, { recursive: true }).sort().join("\n"),
  });
  return { kernel, initramfs };
}
