import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import { topology } from 'topojson-server';
import { packagePath } from '../../src/base/package-files.ts';
import { boxGrid, pixelCentres } from '../../src/region/grid.ts';
import { scanMask } from '../../src/region/mask.ts';
import { ringOf } from '../../src/region/outline.ts';
import { median, medianTime, type Result } from './measure.ts';

const PANEL = { width: 256, height: 128 };
/** Turf takes many seconds over the whole panel, so it is timed on one pixel in this many. */
const TURF_STRIDE = 37;

/** A closed coast with bays at every scale. */
function coast(lon: number, lat: number, radius: number, vertices: number): number[][] {
  const ring = Array.from({ length: vertices }, (_, i) => {
    const angle = (2 * Math.PI * i) / vertices;
    const bays = [5, 23, 131, 877].reduce((sum, count) => sum + (0.4 * Math.sin(count * angle)) / Math.sqrt(count), 1);
    return [lon + 1.7 * radius * bays * Math.cos(angle), lat + radius * bays * Math.sin(angle)];
  });
  return [...ring, ring[0]];
}

/** Like Scotland: a third of the vertices on the mainland, and the rest on thousands of islets round it. */
function archipelago(vertices: number) {
  const count = Math.round((vertices * 2) / 3 / 30);
  const islets = Array.from({ length: count }, (_, i) => {
    const angle = i * 2.39996;
    const reach = 2.7 + (0.6 * i) / count;
    return [coast(-4 + 1.7 * reach * Math.cos(angle), 57 + reach * Math.sin(angle), 0.01, 30)];
  });
  return { type: 'MultiPolygon', coordinates: [[coast(-4, 57, 2, Math.round(vertices / 3))], ...islets] };
}

async function maskAgainstTurf(): Promise<Result> {
  const ring = coast(-4, 57, 2, 100_000);
  const grid = boxGrid([-9, 54, 1, 60], PANEL);
  const rings = [ringOf(ring)];
  const scan = () => scanMask(grid.toPixels(rings), grid).lit;
  const ours = await medianTime(scan, { runs: 21, warmUps: 5 });
  const lit = scan();
  const { lat, lon } = pixelCentres(grid);
  const pixels = [...lit.keys()].filter((pixel) => pixel % TURF_STRIDE === 0);
  const polygon = { type: 'Polygon', coordinates: [ring] };
  const start = performance.now();
  const wrong = pixels.filter(
    (pixel) => Number(booleanPointInPolygon([lon[pixel], lat[pixel]], polygon)) !== lit[pixel],
  );
  const turf = ((performance.now() - start) * lit.length) / pixels.length;
  return {
    measure: 'Mask of a 100,000-vertex outline at 256x128',
    result: `${ours.toFixed(1)} ms; turf ${(turf / 1000).toFixed(1)} s, scaled from ${pixels.length} pixels (${wrong.length} differ): ${Math.round(turf / ours)} times faster`,
    target: '500 times faster',
    met: turf / ours >= 500 && wrong.length === 0,
  };
}

/** From /proc, because the peak in `resourceUsage` starts at that of the parent process. */
const REPORT_PEAK = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => console.log(fs.readFileSync('/proc/self/status', 'utf8')))`;

/** The wall time of a whole Node process. */
function runNode(cwd: string, words: string[]) {
  const start = performance.now();
  execFileSync(process.execPath, words, { cwd, stdio: 'ignore' });
  return performance.now() - start;
}

function peakMegabytes(cwd: string, words: string[]): number {
  const printed = execFileSync(process.execPath, ['--import', REPORT_PEAK, ...words], { cwd, stdio: 'pipe' });
  return Number(/VmHWM:\s+(\d+)/.exec(`${printed}`)![1]) / 1024;
}

/** The median time of each command. They take turns, so that a busy moment weighs on all alike. */
function timeInTurns(cwd: string, commands: string[][]): number[] {
  const rounds = Array.from({ length: 7 }, () => commands.map((words) => runNode(cwd, words)));
  return commands.map((_, index) => median(rounds.map((round) => round[index])));
}

function precomputeWords(cwd: string, vertices: number, size: string): string[] {
  const file = `${vertices}.topojson`;
  writeFileSync(join(cwd, file), JSON.stringify(topology({ land: archipelago(vertices) }, 1e6)));
  return [packagePath('dist/weathergrid.cjs'), 'precompute', `map-${size}`, '--boundary', file, '--size', size];
}

function wholeProcess(cwd: string): Result {
  const [bare, ours] = timeInTurns(cwd, [['-e', '0'], precomputeWords(cwd, 145_000, '256x128')]);
  return {
    measure: 'Precompute of a 145,000-vertex TopoJSON at 256x128, whole process',
    result: `${Math.round(ours)} ms; \`node -e 0\` ${Math.round(bare)} ms: ${(ours / bare).toFixed(1)} times`,
    target: '',
  };
}

function townCommands(cwd: string): Result[] {
  const commands = {
    'A search for a town': ['places', 'Munich'],
    'A search for a misspelt town': ['places', 'Chicgo'],
    'Precompute around a town at 64x64': ['precompute', 'town', '--around', 'Portland, OR', '--size', '64x64'],
  };
  const lines = Object.values(commands).map((words) => [packagePath('dist/weathergrid.cjs'), ...words]);
  const [bare, ...times] = timeInTurns(cwd, [['-e', '0'], ...lines]);
  return Object.keys(commands).map((what, index) => {
    const megabytes = peakMegabytes(cwd, lines[index]);
    return {
      measure: `${what}, whole process`,
      result: `${Math.round(times[index])} ms; \`node -e 0\` ${Math.round(bare)} ms: ${(times[index] / bare).toFixed(1)} times; ${Math.round(megabytes)} MB`,
      target: '10 times and 150 MB at most',
      met: times[index] / bare <= 10 && megabytes <= 150,
    };
  });
}

function growth(cwd: string, what: string, small: string[], large: string[]): Result {
  const [smallTime, largeTime] = timeInTurns(cwd, [small, large]);
  const [smallPeak, largePeak] = [small, large].map((words) => peakMegabytes(cwd, words));
  const change = (from: number, to: number, unit: string) =>
    `${Math.round(from)} to ${Math.round(to)} ${unit} (${(to / from).toFixed(1)} times)`;
  return {
    measure: `Precompute with ten times the ${what}, whole process`,
    result: `${change(smallTime, largeTime, 'ms')}; ${change(smallPeak, largePeak, 'MB')}`,
    target: '12 times the time and memory at most',
    met: largeTime / smallTime <= 12 && largePeak / smallPeak <= 12,
  };
}

export default async function (): Promise<Result[]> {
  const cwd = mkdtempSync(join(tmpdir(), 'weathergrid-bench-'));
  const words = (vertices: number, size: string) => precomputeWords(cwd, vertices, size);
  try {
    return [
      await maskAgainstTurf(),
      wholeProcess(cwd),
      ...townCommands(cwd),
      growth(cwd, 'pixels (81x81 to 256x256)', words(100_000, '81x81'), words(100_000, '256x256')),
      growth(cwd, 'vertices (100,000 to 1,000,000)', words(100_000, '256x128'), words(1_000_000, '256x128')),
    ];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
