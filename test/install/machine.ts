import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { packagePath } from '../../src/base/package-files.ts';
import { temporaryHome } from '../support/home.ts';

export const CONFIG_TXT = '#dtparam=spi=on\ndtparam=audio=on\ndtoverlay=vc4-kms-v3d\n\n[cm5]\ndtparam=spi=on\n';
export const CMDLINE_TXT = 'console=tty1 root=PARTUUID=0123abcd-02 rootwait';

/** Every command is recorded. Only those that write files under ROOT, and the settings helper, really run. */
const HARNESS = `
source "$PWD/checkout/install.sh"
ROOT=$PWD/system
record() {
  echo "$*" >>"$ROOT/../commands"
  if [[ $1 =~ ^(mkdir|tee|mv|cp|ln|rm|touch)$ || \${2:-} == dist/install-helper.js ]]; then "$@"; fi
}
as_root() { record "$@"; }
as_owner() { record "$@"; }
apt-get() { return 1; }
sudo() { return 1; }
sync() { :; }
dpkg() { echo "$ARCHITECTURE"; }
dpkg-query() { [[ " $MISSING " == *" \${*: -1} "* ]] || echo installed; }
npm() { echo 'Not what was pinned' >"\${3/@/-}.tgz"; }
main "$@"`;

/** A Raspberry Pi in a temporary folder, with a built checkout, on which install.sh can run. */
export function fakePi({ model = 'Raspberry Pi 4 Model B Rev 1.4', debian = '13.1', missing = '', node = '' } = {}) {
  const home = temporaryHome();
  for (const name of ['install.sh', 'scripts/install']) {
    cpSync(packagePath(name), home.path(`checkout/${name}`), { recursive: true });
  }
  symlinkSync(packagePath('dist'), home.path('checkout/dist'));
  home.write('system/proc/device-tree/model', `${model}\0`);
  home.write('system/etc/debian_version', `${debian}\n`);
  home.write('system/boot/firmware/config.txt', CONFIG_TXT);
  home.write('system/boot/firmware/cmdline.txt', CMDLINE_TXT);
  // With a reboot due, the script does not look for a running service.
  for (const name of ['run/reboot-required', 'run/systemd/system/.keep', 'usr/local/bin/.keep'])
    home.write(`system/${name}`, '');
  Object.assign(home.env, {
    ARCHITECTURE: 'arm64',
    MISSING: missing,
    PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
  });
  const oldNode = node && `node() { echo ${node}; }`;
  const text = (name) => (existsSync(home.path(name)) ? home.read(name).toString() : '');
  return {
    ...home,
    text,
    install: (...flags) => home.spawn('bash', '-c', oldNode + HARNESS, 'harness', ...flags).done,
    /** A digest of every file but the record of commands. */
    files: () =>
      readdirSync(home.dir, { recursive: true })
        .filter((name) => name !== 'commands' && statSync(home.path(name)).isFile())
        .map(
          (name) =>
            `${name} ${createHash('sha1')
              .update(readFileSync(home.path(name)))
              .digest('hex')}`,
        ),
  };
}
