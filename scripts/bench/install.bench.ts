import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../src/base/package-files.ts';
import { type Result, sum } from './measure.ts';
import { megabytes, processTree } from './processes.ts';

const MOST_MEGABYTES = 350;
const SAMPLE_MILLISECONDS = 20;

function residentMegabytes(pid: number): number {
  try {
    return megabytes(pid, 'VmRSS');
  } catch {
    // It ended meanwhile.
    return 0;
  }
}

/** Runs a command in a fresh copy of the checkout, with an empty npm cache, as on a new machine, and gives its peak. */
async function install(program: string, ...args: string[]) {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-bench-'));
  const files = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard'], { cwd: packagePath() });
  for (const file of files.toString().split('\0')) {
    if (file && existsSync(packagePath(file))) cpSync(packagePath(file), join(dir, file));
  }
  // What `npm run` exports would make the inner npm act on this checkout.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name));
  const env = { ...Object.fromEntries(inherited), npm_config_cache: join(dir, '.npm') };
  const child = spawn(program, args, { cwd: dir, env, stdio: 'ignore' });
  let peak = 0;
  const sampler = setInterval(() => {
    // Pages that the processes share count once for each.
    peak = Math.max(peak, sum(processTree(child.pid!).map(residentMegabytes)));
  }, SAMPLE_MILLISECONDS);
  try {
    await once(child, 'exit');
    const made = ['dist/weathergrid.cjs', 'node_modules/rpi-led-matrix/build/Release/rpi-led-matrix.node'];
    const missing = made.find((file) => !existsSync(join(dir, file)));
    if (missing) throw new Error(`${program} ${args.join(' ')} did not make ${missing}. Run it by hand to see why.`);
    return peak;
  } finally {
    clearInterval(sampler);
    rmSync(dir, { recursive: true, force: true });
  }
}

/** What install.sh and a first `npm start` do: download, compile the addons, and build. It needs Linux. */
export default async function measureInstall(): Promise<Result[]> {
  // Side by side, since only their memory is measured and each takes minutes.
  const [ours, plain] = await Promise.all([
    install(process.execPath, 'scripts/setup.mjs'),
    install('npm', 'ci', '--omit=dev', '--no-audit', '--no-fund'),
  ]);
  return [
    {
      measure: 'Peak memory of installing and building, all processes together',
      result: `${ours.toFixed(0)} MB (npm ci --omit=dev: ${plain.toFixed(0)} MB)`,
      target: `under ${MOST_MEGABYTES} MB`,
      met: ours < MOST_MEGABYTES,
    },
  ];
}
