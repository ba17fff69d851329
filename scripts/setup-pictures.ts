// Goes through the set-up guide in Chromium, as a phone, with the built service, simulated weather and a mock WLED.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import { packagePath } from '../src/base/package-files.ts';
import type { Frame } from '../src/render/frame.ts';
import { startWled } from '../test/setup/mock-wled.ts';

const COMMAND = packagePath('dist/weathergrid.cjs');
const PORT = 18_417;
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
const PHONE = { viewport: { width: 375, height: 720 }, isMobile: true, hasTouch: true };

function frameOf(png: Buffer): Frame {
  const { width, height, data } = PNG.sync.read(png);
  return { width, height, rgb: Uint8Array.from(data.filter((_, at) => at % 4 < 3)) };
}

async function walk(browser: Awaited<ReturnType<typeof chromium.launch>>): Promise<Frame[]> {
  const page = await browser.newPage({ ...PHONE, colorScheme: 'dark', locale: 'en-GB', timezoneId: 'Europe/London' });
  const pictures: Frame[] = [];
  const tap = (name: string) => page.getByRole('button', { name }).first().tap();
  async function photograph(shown: string): Promise<void> {
    await page.locator(shown).first().waitFor();
    await page.waitForTimeout(1000);
    pictures.push(frameOf(await page.screenshot()));
  }
  await page.goto(`http://127.0.0.1:${PORT}/`);
  await page.getByRole('searchbox', { name: 'Place' }).fill('Edinburgh');
  await photograph('.preview-stage canvas');
  await tap('Next');
  await photograph('text=Living room');
  await tap('Living room');
  await photograph('button.picture');
  for (const name of ['Upright', 'red, green, blue', 'Done']) await tap(name);
  await page.waitForTimeout(3000);
  await photograph('#day-chart path');
  return pictures;
}

/** The place, the LEDs, the test pattern, and the finished page. */
export async function photographSetup(): Promise<Frame[]> {
  const cwd = mkdtempSync(join(tmpdir(), 'weathergrid-'));
  const wled = await startWled({ width: 32, height: 32, name: 'Living room' });
  const env = { ...process.env, WEATHERGRID_PORT: String(PORT), WEATHERGRID_DISCOVERY: wled.discovery };
  execFileSync(process.execPath, [COMMAND, 'precompute', 'example-32x32', '--place=Scotland', '--size=32x32'], { cwd });
  writeFileSync(join(cwd, 'weathergrid.yaml'), 'region: example-32x32\nprovider: { kind: demo }\n');
  const service = spawn(process.execPath, [COMMAND, 'run'], { cwd, env });
  try {
    for await (const text of service.stderr.iterator({ destroyOnReturn: false })) if (/live page/.test(text)) break;
    const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
    const browser = await chromium.launch({ executablePath, args: QUIET });
    return await walk(browser).finally(() => browser.close());
  } finally {
    service.kill();
    await once(service, 'exit');
    wled.stop();
    rmSync(cwd, { recursive: true });
  }
}
