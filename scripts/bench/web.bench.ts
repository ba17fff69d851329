import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { HOUR } from '../../src/base/clock.ts';
import { precompute } from '../../src/region/precompute.ts';
import { lookOf } from '../../src/render/look.ts';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { demoSamples } from '../../src/weather/sources/points/providers/demo-weather.ts';
import { computeInWorker } from '../../src/weather/worker.ts';
import { exportSite } from '../../src/web/site/export-site.ts';
import type { Result } from './measure.ts';

const NOW = Date.parse('2026-01-15T12:00:00Z');
const kB = (bytes: number) => `${Math.round(bytes / 1000)} kB`;

async function simulatedMap(place: string, width: number, height: number) {
  const { region } = await precompute({ name: 'bench', places: [place], width, height });
  const times = Array.from({ length: 27 }, (_, step) => NOW + step * HOUR);
  const fields = fillFields(region, demoSamples(choosePoints(region, 400), times));
  const span = { validFrom: NOW, validUntil: times.at(-1)!, fetchedAt: NOW };
  const source = { credit: 'Simulated', link: '', simulated: true };
  const pixelCount = fields.temperature.length / times.length;
  return { region, forecast: { gridId: region.gridId, pixelCount, times, fields, source, ...span } };
}

/** The longest turn of the event loop, in milliseconds, leaving out time in which this process did not run. */
async function longestTurn(action: () => Promise<unknown>): Promise<number> {
  let longest = 0;
  let wall = performance.now();
  let cpu = process.cpuUsage();
  const turn = () => {
    const { user, system } = process.cpuUsage(cpu);
    longest = Math.max(longest, Math.min(performance.now() - wall, (user + system) / 1000));
    wall = performance.now();
    cpu = process.cpuUsage();
  };
  const timer = setInterval(turn, 1);
  await action().finally(() => clearInterval(timer));
  turn();
  return longest;
}

async function measure(place: string, width: number, height: number, dir: string): Promise<Result[]> {
  const map = await simulatedMap(place, width, height);
  const { region, forecast } = map;
  const layers = ['temperature', 'precipitation', 'wind', 'clouds'] as const;
  const request = { dir, region, look: lookOf(), layers: [...layers], weather: map, now: NOW };
  const exporting = await longestTurn(() => exportSite(request));
  const encoding = await longestTurn(() => encodeSiteData(map));
  const text = readFileSync(join(dir, 'weathergrid-data.js'), 'utf8');
  const compute = computeInWorker(new AbortController().signal);
  const following = await longestTurn(() => compute('readSite', text, 'the site', region));
  const total = readdirSync(dir).reduce((sum, name) => sum + statSync(join(dir, name)).size, 0);
  const raw = Object.values(forecast.fields).reduce((sum, values) => sum + values.byteLength, 0);
  const name = `${place} at ${width}x${height}, simulated weather`;
  return [
    {
      measure: `Longest event-loop turn: ${name}`,
      result: `${exporting.toFixed(0)} ms exporting, ${encoding.toFixed(0)} ms for the live page, ${following.toFixed(0)} ms following`,
      target: 'under 50 ms',
      met: Math.max(exporting, encoding, following) < 50,
    },
    {
      measure: `Site data: ${name}`,
      result: `${kB(text.length)} (${kB(raw)} as floats); ${kB(total)} with the page and pictures`,
      target: 'smaller than the floats',
      met: text.length < raw,
    },
  ];
}

export default async function bench(): Promise<Result[]> {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-'));
  try {
    const results = [...(await measure('Scotland', 32, 64, dir)), ...(await measure('France', 128, 128, dir))];
    const page = gzipSync(readFileSync(join(dir, 'index.html'))).length;
    return [
      { measure: 'The page, gzipped', result: kB(page), target: 'under 150 kB', met: page < 150_000 },
      ...results,
    ];
  } finally {
    rmSync(dir, { recursive: true });
  }
}
