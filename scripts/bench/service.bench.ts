// The whole service as a wall runs it: a fully lit 64x64 map from points, a model grid and radar, with the page on.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRoot } from '../../src/system/account.ts';
import { FRAME_GAP } from '../../src/weather/sources/radar/nowcast.ts';
import { median, type Result, sum } from './measure.ts';
import { cpuTime, megabytes, processTree } from './processes.ts';
import { openRig, type Rig } from './rig.ts';
import { openWall, type Wall } from './wall.ts';

const REST = 30_000;
const STARTS = 11;
/** In the order of `nodeProcesses`. Only a HUB75 panel has a driver. */
const PROCESSES = isRoot() ? ['root', 'service', 'driver'] : ['service', 'driver'];
const SERVICE = PROCESSES.indexOf('service');

async function timed(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

async function until(what: string, probe: () => boolean | Promise<boolean>, interval = 250): Promise<void> {
  const deadline = performance.now() + 180_000;
  while (!(await probe())) {
    if (performance.now() > deadline) throw new Error(`The benchmark waited in vain for ${what}.`);
    await sleep(interval);
  }
}

function startWall(rig: Rig, wall: Wall, settings: object = {}): void {
  const { command, variables } = wall.unit;
  rig.start({ ...wall.sources, outputs: [wall.hub75], ...settings }, { ...variables, ...wall.trust }, command);
}

/** Resolves when the grid and the radar are on show, and the sources have had no request for `quiet` milliseconds. */
async function untilRefreshed(rig: Rig, wall: Wall, quiet: number): Promise<void> {
  await until('the grid and the radar', async () => {
    const status = await (await rig.get('/api/status').catch(() => undefined))?.json();
    return status?.weather.method === 'grid' && status.radar.seenUntil !== null;
  });
  for (const path of ['/', '/api/frame.png']) await (await rig.get(path)).arrayBuffer();
  let last = { requests: 0, at: 0 };
  await until('the sources to rest', async () => {
    const requests = await wall.requests();
    if (requests !== last.requests) last = { requests, at: performance.now() };
    return performance.now() - last.at >= quiet;
  });
}

/** The Node processes: root's if there is one, then the service, then the driver. Not the button's stand-in. */
function nodeProcesses(rig: Rig): number[] {
  const commandOf = (pid: number) => (existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8') : '');
  return processTree(rig.pid()!).filter((pid) => commandOf(pid).includes('/node\0'));
}

function byProcess(values: number[], digits: number): string {
  return values.map((value, i) => `${PROCESSES[i]} ${value.toFixed(digits)}`).join(', ');
}

async function memory(rig: Rig, wall: Wall): Promise<Result[]> {
  const idleNode = (env: object) =>
    spawn(wall.baselineNode, ['-e', 'process.stdin.resume()'], { env: { ...wall.unit.variables, ...env } });
  const baselines = [idleNode({}), idleNode(wall.trust)];
  // The guide names a zone, and zones cost memory.
  startWall(rig, wall, { display: { brightness: 100, timeZone: 'Europe/Paris' } });
  let peakOfAll = 0;
  const sampling = setInterval(() => {
    peakOfAll = Math.max(peakOfAll, sum(nodeProcesses(rig).map((pid) => megabytes(pid, 'Pss'))));
  }, 50);
  await untilRefreshed(rig, wall, REST).finally(() => clearInterval(sampling));
  if (!wall.isPanelLit()) throw new Error('The panel driver shows no map.');
  const pids = nodeProcesses(rig);
  const [resident = 0, peak = 0] = (['VmRSS', 'VmHWM'] as const).map((field) => megabytes(pids[SERVICE], field));
  const [plain = 0, trusting = 0] = baselines.map(({ pid }) => megabytes(pid, 'VmRSS'));
  for (const baseline of baselines) baseline.kill();
  const shares = pids.map((pid) => megabytes(pid, 'Pss'));
  const beside = (baseline: number) => `${(resident / baseline).toFixed(2)} times`;
  return [
    {
      measure: 'Resident memory of the service, 30 s after a refresh of all three sources',
      // NODE_EXTRA_CA_CERTS makes even an idle Node load every authority, which a real wall's baseline would not.
      result:
        `${resident.toFixed(0)} MB, ${beside(plain)} an idle Node (${plain.toFixed(0)} MB); ` +
        `${beside(trusting)} one that trusts the certificate too (${trusting.toFixed(0)} MB)`,
      target: '',
    },
    {
      measure: 'Proportional set size of all its processes',
      result: `${sum(shares).toFixed(0)} MB: ${byProcess(shares, 0)}`,
      target: 'under 130 MB',
      met: sum(shares) < 130,
    },
    {
      measure: 'Its peak, looked at every 50 ms',
      result: `${peakOfAll.toFixed(0)} MB; the resident peak of the service alone is ${peak.toFixed(0)} MB`,
      target: 'under 180 MB',
      met: peakOfAll < 180,
    },
  ];
}

/** The percent of a core that each process takes. The driver's own scanning of a real panel is not in it. */
async function processorUse(rig: Rig, wall: Wall, seconds: number) {
  const idle = spawn(wall.baselineNode, ['-e', 'setInterval(() => {}, 1000 / 30)']);
  await sleep(1000);
  const pids = [idle.pid, ...nodeProcesses(rig)];
  const frames = () => wall.frames() + rig.frames();
  const before = { times: pids.map(cpuTime), frames: frames(), requests: await wall.requests() };
  await sleep(seconds * 1000);
  const [bare = 0, ...percents] = pids.map((pid, i) => (cpuTime(pid) - before.times[i]!) / seconds / 10);
  idle.kill();
  const result =
    `${sum(percents).toFixed(2)}% of a core: ${byProcess(percents, 2)}; ` +
    `${frames() - before.frames} frames and ${(await wall.requests()) - before.requests} requests in ${seconds} s ` +
    `(an empty 30 Hz timer: ${bare.toFixed(2)}%)`;
  return { result, all: sum(percents), service: percents[SERVICE]! };
}

/** Over as long as the radar takes to bring a new frame, since that is part of showing a still map. */
async function stillMap(rig: Rig, wall: Wall): Promise<Result> {
  // The radar's limit for a minute holds back the last of its past frames.
  await untilRefreshed(rig, wall, 65_000);
  const { result, all } = await processorUse(rig, wall, FRAME_GAP / 1000);
  return { measure: 'CPU, still map', result, target: 'under 0.2% in all', met: all < 0.2 };
}

async function animation(rig: Rig, wall: Wall, output: { kind: string }): Promise<Result> {
  const display = { brightness: 100, view: 'forecast', particles: true };
  startWall(rig, wall, { outputs: [output], layers: ['wind'], display });
  await untilRefreshed(rig, wall, 15_000);
  const { result, service } = await processorUse(rig, wall, 15);
  await rig.stop();
  return {
    measure: `CPU, forecast loop with wind particles, on ${output.kind}`,
    result,
    target: 'the service about 5%',
    met: service < 5.5,
  };
}

/** The panel goes dark between presses, so that the next lit frame can only be the answer to the press. */
async function pressToFrame(rig: Rig, wall: Wall, situation: string, settings: object): Promise<Result> {
  const display = { brightness: 100, turnOffDelay: 0.15 };
  startWall(rig, wall, { ...settings, outputs: [wall.hub75, rig.udpOutput], display });
  await until('the page, which starts after the button', () => rig.get('/api/status').then(Boolean, () => false));
  await sleep(3000);
  const delays: number[] = [];
  for (let press = 0; press < 100; press++) {
    await until('a dark panel', () => !rig.isShowingMap(), 10);
    await sleep(20 + ((press * 37) % 60));
    delays.push(
      await timed(async () => {
        rig.press();
        await rig.nextMap();
      }),
    );
  }
  await rig.stop();
  const typical = median(delays);
  const worst = Math.max(...delays);
  return {
    measure: `Press to frame, ${situation}`,
    result: `${typical.toFixed(1)} ms typically, ${worst.toFixed(1)} ms at worst, of ${delays.length}`,
    target: 'under 20 ms, 50 ms at worst',
    met: typical < 20 && worst <= 50,
  };
}

/** Neither side is given the certificate, which slows every start of Node and would flatter the ratio. */
async function startUp(rig: Rig, measure: string, startAndShow: () => Promise<void>): Promise<Result> {
  const bare: number[] = [];
  const ours: number[] = [];
  for (let run = 0; run < STARTS; run++) {
    bare.push(await timed(() => once(spawn(process.execPath, ['-e', '0'], { stdio: 'ignore' }), 'exit')));
    ours.push(await timed(startAndShow));
    await rig.stop();
  }
  const ratio = median(ours) / median(bare);
  return {
    measure,
    result: `${median(ours).toFixed(0)} ms, ${ratio.toFixed(1)} times a bare start (${median(bare).toFixed(0)} ms)`,
    target: '',
  };
}

async function startUps(rig: Rig, wall: Wall): Promise<Result[]> {
  const { command, variables } = wall.unit;
  function asUnit(): Promise<void> {
    wall.clearPanel();
    rig.start({ ...wall.sources, outputs: [wall.hub75] }, variables, command);
    return until('a lit panel', wall.isPanelLit, 5);
  }
  const alone = (settings: object) => () => {
    rig.start(settings);
    return rig.nextMap();
  };
  const pointsOnly = { provider: { ...wall.sources.provider, grids: false } };
  return [
    await startUp(rig, 'Start to a lit HUB75 panel, through all the processes', asUnit),
    await startUp(rig, 'Start to first frame, from a cached grid', alone(wall.sources)),
    await startUp(rig, 'Start to first frame, from cached points', alone(pointsOnly)),
  ];
}

/** It reads /proc, and so needs Linux. */
export default async function* measureService(): AsyncIterable<Result> {
  const rig = await openRig('64x64', { place: '--bbox=-1,44,7,49' });
  const wall = await openWall(rig);
  try {
    yield* await memory(rig, wall);
    yield stillMap(rig, wall);
    await rig.stop();
    yield animation(rig, wall, wall.hub75);
    yield animation(rig, wall, rig.udpOutput);
    yield pressToFrame(rig, wall, 'at rest', {});
    yield* await startUps(rig, wall);
    const provider = { url: wall.sources.provider.url, limits: {}, maxPoints: 400 };
    yield pressToFrame(rig, wall, 'refreshing 400 points every 2 s', { provider, refresh: '*/2 * * * * *' });
  } finally {
    await rig.close();
    wall.close();
  }
}
