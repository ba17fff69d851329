import { existsSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import * as z from 'zod';
import { SECOND } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import type { Finding } from '../../../base/finding.ts';
import { askWled, discoverWled, MULTICAST_DNS, parseEndpoint } from '../../../outputs/find-wled.ts';
import { Misfit } from '../../../outputs/misfit.ts';
import { findUsbLeds } from '../../../outputs/usb-leds.ts';
import { writtenSize } from '../../../region/panel-size.ts';
import { type Preview, runRegionJob } from '../../../region/region-jobs.ts';
import { runInChild } from '../../../system/child-job.ts';
import type { FoundPlace, SettingsReply } from '../../page-data.ts';
import type { ServerContext } from '../context.ts';
import { Refusal } from '../exchange.ts';
import { parseBody, plainText } from '../request-body.ts';
import { parseMapRequest, placeText, rethrowWithoutPath, withoutUploadPath } from './map-request.ts';
import { createUploads } from './uploads.ts';

const MOST_WAITING = 4;
const MOST_PLACES = 20;
/** Less than the server waits on a quiet connection. */
const TIME_TO_EXAMINE = 55 * SECOND;

const CHANGES_REMEDY = 'Send a list such as [{"path": ["display", "clock"], "value": true}]; null takes a key out.';
const pathKey = z.union([z.string().regex(/^[a-z]\w{0,40}$/i), z.int().min(0).max(100)], CHANGES_REMEDY);
const changeKeys = { path: z.array(pathKey, CHANGES_REMEDY).min(1).max(8), value: z.json(CHANGES_REMEDY) };
const changeList = z.array(z.strictObject(changeKeys, CHANGES_REMEDY), CHANGES_REMEDY).max(100);
const units = z.enum(['metric', 'imperial', 'uk'], 'Use one of: metric, imperial, uk.');

/** Runs jobs one at a time, and refuses a long queue. */
function createQueue() {
  let last: Promise<unknown> = Promise.resolve();
  let waiting = 0;
  return <Result>(job: () => Promise<Result>): Promise<Result> => {
    if (waiting >= MOST_WAITING) throw new Refusal(429, 'Set-up is busy.', 'Try again in a moment.');
    waiting++;
    const result = last.then(job).finally(() => waiting--);
    last = result.catch(() => {});
    return result;
  };
}

/** The answer of each route under /api/setup/. */
export async function createSetup(context: ServerContext) {
  const { home, env, controller, signal } = context;
  const editor = await context.editor();
  // A small Pi has memory for one child process. The network is asked apart, so that it does not wait for the atlas.
  const inTurn = createQueue();
  const inNetworkTurn = createQueue();
  const storeUpload = createUploads(home.dir, context.clock, inTurn);

  function settings(): SettingsReply {
    const { width, height } = controller.status().region;
    return { ...editor.describe(), size: { width, height } };
  }

  /** As with grids and radar, a test's own provider means that nothing else is asked unless it is named. */
  function findWled() {
    if (env.WEATHERGRID_DISCOVERY) return discoverWled(parseEndpoint(env.WEATHERGRID_DISCOVERY));
    return env.WEATHERGRID_PROVIDER_URL ? Promise.resolve([]) : discoverWled(MULTICAST_DNS);
  }

  return {
    settings,

    async change(body: unknown): Promise<SettingsReply> {
      const shape = { changes: changeList.default([]), map: z.unknown().optional(), revision: z.int().optional() };
      const { map: mapBody, ...edit } = parseBody(body, shape);
      const map = mapBody === undefined ? undefined : parseMapRequest(mapBody, home.dir);
      await inTurn(() => editor.change({ ...edit, map })).catch((error) => rethrowWithoutPath(error, map));
      return settings();
    },

    undo: () => inTurn(editor.undo).then(settings),

    /** A map of exactly the size that is asked for, or units, or both. */
    async apply(body: unknown) {
      const { units: value, ...place } = z.looseObject({}).catch({}).parse(body);
      const changes = parseBody({ units: value }, { units: units.optional() }).units
        ? [{ path: ['display', 'units'], value }]
        : [];
      const hasMap = Object.keys(place).length > 0;
      if (hasMap ? !((place.place || place.around) && place.width && place.height) : changes.length === 0) {
        throw new UserError('The set-up is incomplete.', 'Give place, width and height, or units, or all four.');
      }
      const map = hasMap ? parseMapRequest(place, home.dir) : undefined;
      await inTurn(() => editor.change({ changes, map, keepsSize: true })).catch((error) => {
        if (!map || !(error instanceof Misfit)) throw error;
        // The output's own remedy is a command for a region file that has just been taken away again.
        throw new UserError(
          `The output ${error.output} cannot show a map of ${writtenSize(map)}.`,
          `Choose ${writtenSize(error.fittingSize)}, or change that output in the settings first.`,
        );
      });
      return controller.status();
    },

    async places(body: unknown): Promise<FoundPlace[]> {
      const { text } = parseBody(body, { text: placeText });
      const found = await inTurn(() => runRegionJob('search', text, signal));
      const likeliestFirst = [...found.filter((one) => !one.suggested), ...found.filter((one) => one.suggested)];
      return likeliestFirst.slice(0, MOST_PLACES).map(({ code, ...place }) => place);
    },

    locate: (body: unknown) => inTurn(() => runRegionJob('locate', parseBody(body, { text: placeText }).text, signal)),

    async preview(body: unknown): Promise<Preview> {
      const map = parseMapRequest(body, home.dir);
      const preview = await inTurn(() => runRegionJob('preview', map, signal)).catch((error) =>
        rethrowWithoutPath(error, map),
      );
      return { ...preview, notes: preview.notes.map((note) => withoutUploadPath(note, map)) };
    },

    upload: async (request: IncomingMessage) => ({ upload: await storeUpload(request) }),

    regions: () => inTurn(editor.regions),

    async delete(body: unknown): Promise<SettingsReply> {
      await editor.deleteRegion(parseBody(body, { name: plainText(60) }).name);
      return settings();
    },

    discover: async () => ({ wled: await inNetworkTurn(findWled), usb: await findUsbLeds() }),

    wled: (body: unknown) =>
      inNetworkTurn(() => askWled(parseEndpoint(parseBody(body, { address: plainText(300) }).address))),

    pattern(body: unknown) {
      const { output } = parseBody(body, { output: z.int('Use its position, from 0, or null.').min(0).nullable() });
      const size = controller.showPattern(output);
      return { size: size ? { width: size.width, height: size.height } : null };
    },

    doctor(): Promise<Finding[]> {
      const job = { configFile: existsSync(home.settingsPath) ? home.settingsPath : undefined, homeDir: home.dir };
      const options = { title: 'The check-up', timeLimit: TIME_TO_EXAMINE, signal };
      return inTurn(() => runInChild('doctor', { ...job, env: { ...env } }, options));
    },
  };
}
