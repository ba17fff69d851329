// Model grids, on simulated weather: our reader beside the official one, a whole refresh, and the service during one.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { FileBackend, OmDataType, OmFileReader } from '@openmeteo/file-reader';
import { systemClock } from '../../src/base/clock.ts';
import { connect } from '../../src/base/http.ts';
import { createLog } from '../../src/base/log.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { precompute } from '../../src/region/precompute.ts';
import { LEAN_ALLOCATOR } from '../../src/system/unit-file.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { decodeChunks, openOmFile } from '../../src/weather/sources/grids/om-file.ts';
import { bytesSource, chunksOf, packWindow, writeOmFile } from '../../test/support/om-writer.ts';
import { median, type Result } from './measure.ts';
import { megabytes } from './processes.ts';
import { openRig } from './rig.ts';
import { roughWeather } from './rough-weather.ts';

/** The median processor time of `action`, in milliseconds. */
async function cpuTimeOf(action: () => Promise<unknown>, runs: number): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const before = process.cpuUsage();
    await action();
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return median(times);
}

/** Both readers find a variable by name in a file in memory, and decode a window of it, in chunks. They take turns. */
async function decoding(): Promise<Result[]> {
  const size = { nx: 1215, ny: 746 };
  const storedAt = (x: number, y: number) => Math.round(20 * roughWeather(43 + y / 50, x / 50).temperature);
  // As in real files, some blocks are plain, and the others keep their highest bit in a bitmap.
  let blocks = 0;
  const pick = (ways: number) => (ways === 4 ? blocks++ % 2 : 0);
  const chunks = chunksOf(size).map((chunk) => packWindow(chunk, storedAt, pick));
  const names = Array.from({ length: 10 }, (_, n) => `variable_${n}`);
  const arrays = names.map((name) => ({ ...size, name, scale: 20, chunks }));
  const bytes = new Uint8Array(writeOmFile(arrays, {}));

  async function compare(measure: string, wanted: string[], { nx, ny }: typeof size): Promise<Result> {
    const window = chunksOf(size).flatMap(({ x, y }, chunk) => (x < nx && y < ny ? [chunk] : []));
    async function readOurs(): Promise<void> {
      const file = await openOmFile(bytesSource(bytes));
      for (const name of wanted) {
        const array = (await file.array(name))!;
        (await file.fetchChunks([{ array, chunks: window }])).map(decodeChunks);
      }
    }
    const root = await OmFileReader.create(new FileBackend(bytes));
    async function readOfficially(): Promise<void> {
      for (const name of wanted) {
        const reader = (await root.getChildByName(name))!;
        await reader.read({ type: OmDataType.FloatArray, ranges: [ny, nx].map((end) => ({ start: 0, end })) });
        reader.dispose();
      }
    }
    const turns: number[][] = [];
    for (let turn = 0; turn < 31; turn++)
      turns.push([await cpuTimeOf(readOurs, 1), await cpuTimeOf(readOfficially, 1)]);
    root.dispose();
    const [ours = 0, official = 0] = [0, 1].map((side) => median(turns.map((turn) => turn[side]!)));
    const result = `${ours.toFixed(1)} ms; the official reader ${official.toFixed(1)} ms`;
    return { measure, result, target: '' };
  }
  return [
    await compare('Decoding a whole grid of 1215x746, CPU', names.slice(0, 1), size),
    await compare('Decoding 256x160 cells of ten variables, CPU', names, { nx: 256, ny: 160 }),
  ];
}

const LATENCY = 150;

const providerAt = (url: string, model?: string, latency = 0) => ({
  url,
  limits: { perDay: 10_000 },
  grids: { url: latency ? `${url}/late/${latency}/grids` : `${url}/grids`, model },
});

/** One download of France over HTTP, from nothing to a Forecast. */
async function refreshOf(url: string, side: number, model?: string, latency = 0) {
  const { region } = await precompute({ name: 'map', width: side, height: side, places: ['France'] });
  const settings = await parseSettings(
    JSON.stringify({ provider: providerAt(url, model, latency) }),
    'the benchmark',
    {},
  );
  const spent = { requests: 0, bytes: 0 };
  async function counting() {
    const client = await connect();
    const getRange: typeof client.getRange = (address, range, options) => {
      spent.requests++;
      spent.bytes += range.length;
      return client.getRange(address, range, options);
    };
    return { ...client, getRange };
  }
  const runs = latency ? 1 : 3;
  let seconds = 0;
  const time = await cpuTimeOf(async () => {
    const start = performance.now();
    const surroundings = { clock: systemClock, log: createLog(() => {}), connect: counting };
    const { forecast } = await fetchOnce({ maps: [region], settings, shown: [] }, surroundings);
    if (!forecast?.source.others) throw new Error('The map was not made from a grid.');
    seconds = (performance.now() - start) / 1000;
  }, runs);
  return {
    time,
    seconds,
    cost: `${Math.round(spent.requests / runs)} requests and ${(spent.bytes / runs / 1e6).toFixed(1)} MB`,
  };
}

async function refreshes(url: string): Promise<Result[]> {
  const france = await refreshOf(url, 128);
  const distant = await refreshOf(url, 128, undefined, LATENCY);
  const small = await refreshOf(url, 81, 'dwd_icon_eu');
  const large = await refreshOf(url, 256, 'dwd_icon_eu');
  return [
    {
      measure: 'A whole refresh of France at 128x128, CPU',
      result: `${france.time.toFixed(0)} ms, for ${france.cost}`,
      target: 'under 2 s',
      met: france.time < 2000,
    },
    {
      measure: `The same refresh with ${LATENCY} ms of latency`,
      result: `${distant.seconds.toFixed(1)} s, for ${distant.cost}; with none ${france.seconds.toFixed(1)} s`,
      target: '21 s',
      met: distant.seconds <= 21,
    },
    {
      measure: 'A refresh with ten times the pixels',
      result: `${(large.time / small.time).toFixed(1)} times the CPU (${small.time.toFixed(0)} ms at 81x81)`,
      target: '12 times at most',
      met: large.time <= 12 * small.time,
    },
  ];
}

async function service(url: string): Promise<Result[]> {
  const rig = await openRig('128x128', { place: '--place=France' });
  const variables = Object.fromEntries([LEAN_ALLOCATOR]);
  const weather = async () => (await (await rig.get('/api/status')).json()).weather;
  const hasGrid = async () => (await weather()).method === 'grid';
  const settled = () => sleep(30_000).then(() => megabytes(rig.pid(), 'VmRSS'));
  try {
    rig.start({ provider: { ...providerAt(url), grids: false } }, variables);
    await rig.untilCached();
    const before = await settled();
    await rig.stop();
    rig.clearCache();
    // The panel goes dark between presses, so that the next lit frame can only be the answer to the press.
    rig.start(
      { provider: providerAt(url, undefined, LATENCY), display: { brightness: 100, turnOffDelay: 0.05 } },
      variables,
    );
    await rig.untilCached();
    while ((await weather()).state === 'waiting') await sleep(100);
    const delays: number[] = [];
    while (delays.length < 1000 && !(await hasGrid())) {
      await sleep(100);
      const start = performance.now();
      rig.press();
      await rig.nextMap();
      delays.push(performance.now() - start);
    }
    const after = await settled();
    const peak = megabytes(rig.pid(), 'VmHWM');
    return [
      {
        measure: 'Memory of the service, France at 128x128',
        result: `peak ${peak.toFixed(0)} MB, and ${after.toFixed(0)} MB after 30 s; with points alone ${before.toFixed(0)} MB`,
        target: 'peak under 130 MB; back within 10 MB',
        met: peak < 130 && after <= before + 10 && (await hasGrid()),
      },
      {
        measure: 'Press to frame, during a download',
        result: `${median(delays).toFixed(1)} ms typically, ${Math.max(...delays).toFixed(1)} ms at worst, of ${delays.length}`,
        target: '50 ms at worst',
        met: Math.max(...delays) <= 50,
      },
    ];
  } finally {
    await rig.close();
  }
}

export default async function* measureGrids(): AsyncIterable<Result> {
  const server = fork(new URL('bucket.ts', import.meta.url));
  try {
    const [url] = await once(server, 'message');
    yield* await decoding();
    yield* await refreshes(url);
    yield* await service(url);
  } finally {
    server.kill();
  }
}
