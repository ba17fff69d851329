import { existsSync } from 'node:fs';
import type { Clock } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { examine, type Finding, ok, skip, warn } from '../base/finding.ts';
import { homePaths } from '../base/home-paths.ts';
import { createLog, redact } from '../base/log.ts';
import { demandOf } from '../config/demand.ts';
import { type Home, openHomeToRun } from '../config/home.ts';
import { readLastGood } from '../config/last-good.ts';
import { secretsOf } from '../config/secrets.ts';
import { loadNamedRegion } from '../config/shown-region.ts';
import { layersOf } from '../controls/display/auto-layer.ts';
import { checkOutput } from '../outputs/check-output.ts';
import { countLit, type Region } from '../region/region.ts';
import { loadRegion } from '../region/region-file.ts';
import type { Board } from '../system/board.ts';
import { describePlans, probeGrids, probeProvider, probeRadar } from '../weather/diagnose.ts';
import type { Samples } from '../weather/model/samples.ts';
import { checkClock } from './clock-check.ts';
import { checkHardware } from './hardware-checks.ts';
import { checkService, checkUser, checkWebPort, withUnitUser } from './start-checks.ts';
import { checkWriteAccess } from './write-check.ts';

export interface Installation {
  configFile: string | undefined;
  env: Environment;
  clock: Clock;
  board: Board;
  unitFolder: string;
  /** Where config.txt is. Default: /boot/firmware. */
  bootFolder?: string;
}

const silent = createLog(() => {});
const NEEDS_REGION = skip('Mend the region first.');

function withLastGoodNote(fault: unknown): unknown {
  if (!(fault instanceof UserError)) return fault;
  return new UserError(fault.message, `${fault.remedy} Until then the map runs on the last settings that worked.`);
}

async function* checkWeather({ settings, cacheDir }: Home, region: Region | undefined, clock: Clock, env: Environment) {
  const demand = region && demandOf(settings, [region], layersOf(settings.layers), env);
  const surroundings = { cacheDir, clock, log: silent };
  const plan = await examine('Quota plan', () => (demand ? ok(describePlans(demand)) : NEEDS_REGION));
  yield plan;
  let lead: number | null = null;
  let samples: Samples | undefined;
  yield examine('Provider', async () => {
    const { kind, apiKey } = settings.provider;
    if (!demand) return NEEDS_REGION;
    if (plan.state === 'fail') return skip('Mend the quota plan first.');
    if (kind === 'demo') return skip('The demo provider simulates its weather.');
    const answer = await probeProvider(demand, surroundings);
    samples = answer.samples;
    if (answer.serverTime !== null) lead = answer.serverTime - clock.now();
    return ok(`${kind} answers${apiKey ? ', and accepts the key' : ''}.`);
  });
  const grids = await examine('Model grids', async () => {
    if (!demand || plan.state === 'fail') return skip('They are checked once the region and the plan are in order.');
    const use = await probeGrids(demand, surroundings, samples);
    return use ? ok(use) : skip('They are off, or points sample every pixel.');
  });
  // The points carry on without them.
  yield grids.state === 'fail' ? { ...grids, state: 'warn' as const } : grids;
  if (settings.radar && demand) {
    const radar = await examine('Radar', async () => ok(await probeRadar(demand, surroundings)));
    // The model's rain shows without it.
    yield radar.state === 'fail' ? { ...radar, state: 'warn' as const } : radar;
  }
  if (settings.alerts && demand) {
    const { probeAlerts } = await import('../weather/sources/alerts/probe.ts');
    const alerts = await examine('Alerts', async () => ok(await probeAlerts(demand, surroundings)));
    // The weather shows without them.
    yield alerts.state === 'fail' ? { ...alerts, state: 'warn' as const } : alerts;
  }
  const now = clock.now();
  yield examine('Clock', () => checkClock(now, lead === null ? null : now + lead, settings.display.timeZone));
}

async function* checkOutputs({ settings, dir }: Home, region: Region | undefined, clock: Clock, board: Board) {
  const { outputs = [] } = settings;
  if (outputs.length === 0) yield examine('Outputs', () => skip('None is set, so no LEDs will light.'));
  for (const [index, output] of outputs.entries()) {
    const finding = await examine(`Output ${index + 1}`, async () => {
      if (!region) return NEEDS_REGION;
      const context = { size: region, regionName: region.name, homeDir: dir, clock, log: silent, board };
      return ok(`${await checkOutput(output, context)} fits the map.`);
    });
    yield finding.text.startsWith(output.kind) ? finding : { ...finding, text: `${output.kind}: ${finding.text}` };
  }
}

async function* checkHome(
  home: Home,
  { env, clock, board, unitFolder, bootFolder }: Installation,
): AsyncGenerator<Finding> {
  const { settings } = home;
  const { savedRegions } = (await readLastGood(home)) ?? {};
  // As in the service, a place of the same name does not stand in for a lost file.
  const load = (name: string) =>
    savedRegions?.includes(name) ? loadRegion(name, home.dir) : loadNamedRegion(home, name);
  let region: Region | undefined;
  yield examine('Region', async () => {
    region = await load(settings.region);
    return ok(`${region.title}, ${region.width}x${region.height}, with ${countLit(region)} pixels lit.`);
  });
  for (const name of settings.rotateRegions?.regions ?? []) {
    yield examine('Other region', async () => ok(`${(await load(name)).title} takes turns with it.`));
  }
  yield* checkWeather(home, region, clock, env);
  yield examine('Write access', () => checkWriteAccess(home, settings.site?.dir));
  yield examine('Web page', () => checkWebPort(home));
  yield* checkHardware(settings, board, bootFolder);
  yield* checkOutputs(home, region, clock, board);
  yield examine('Service', () => checkService(home, unitFolder, board));
}

/** Every check, one at a time. A failure ends nothing: only what depends on it is skipped. */
export async function* diagnose(installation: Installation): AsyncGenerator<Finding> {
  const { configFile, env, clock } = installation;
  const paths = homePaths(configFile);
  let home: Home | undefined;
  yield examine('Settings', async () => {
    const opened = await openHomeToRun(configFile, env);
    if (opened.fileFault) throw withLastGoodNote(opened.fileFault);
    home = opened;
    if (home.notes.length > 0)
      return warn(home.notes.join(' '), 'Write the full name to be sure, such as Europe/London.');
    return ok(
      home.isConfigured ? `${paths.settingsPath} is valid.` : `No file in ${paths.dir}, so the defaults apply.`,
    );
  });
  if (!existsSync(paths.dir)) return;
  yield examine('User', async () => checkUser(paths, await withUnitUser(env, paths, installation.unitFolder)));
  if (!home) {
    yield examine('Clock', () => checkClock(clock.now(), null, undefined));
    yield examine('Write access', () => checkWriteAccess(paths, undefined));
    yield examine('The rest', () =>
      skip('The region, provider, hardware and outputs are checked once the settings are valid.'),
    );
    return;
  }
  const secrets = secretsOf(home.settings);
  for await (const { text, remedy, ...rest } of checkHome(home, installation)) {
    yield { ...rest, text: redact(text, secrets), remedy: remedy && redact(remedy, secrets) };
  }
}
