// Open-Meteo's public bucket: which runs it holds, and the bytes of their files.
import * as z from 'zod';
import { HOUR, SECOND } from '../../../base/clock.ts';
import { type ByteRange, type BytesReply, HttpError } from '../../../base/http.ts';
import { tryJson } from '../../../base/json.ts';
import { writtenTime } from '../../../base/local-time.ts';
import type { ByteBudget } from '../../budget/bytes.ts';
import type { Dependencies } from '../../dependencies.ts';
import { FetchError, gridFault } from '../../fetch-error.ts';
import { type Model, oldestRun } from './models.ts';
import { type ByteSource, type OmFile, openOmFile } from './om-file.ts';
import type { GridPlan } from './plan.ts';

export interface Run {
  model: Model;
  /** When the model began to forecast. */
  runAt: number;
  /** The times that have a file, rising. Steps may be longer than an hour. */
  times: number[];
  variables: string[];
  wkt: string | undefined;
}

const time = z.string().max(30).regex(/Z$/).transform(Date.parse).pipe(z.number());
const runSchema = z.object({
  completed: z.boolean().optional(),
  reference_time: time,
  valid_times: z.array(time).min(1).max(2000),
  variables: z.array(z.string()),
  crs_wkt: z.string().optional(),
});

/** Each row of chunks is a small request of its own, so a download's time is latency divided by this. */
const REQUESTS_AT_ONCE = 18;
const PATIENCE = { atFirst: 8 * SECOND, later: 30 * SECOND };
/** Among thousands of requests, one that fails is ordinary. */
const TRIES = 3;
const LARGEST_LISTING = 256 * 1024;
/** The headers of a request and its reply, which a metered line counts too. */
const BYTES_PER_REQUEST = 700;

/** Such as 2026-11-09T0700. */
const stampOf = (at: number) => new Date(at).toISOString().slice(0, 16).replace(':', '');
const folderOf = ({ name }: Model, runAt: number) => `data_spatial/${name}/${stampOf(runAt).replace(/[-T]/g, '/')}Z`;

export type Bucket = ReturnType<typeof openBucket>;

/** Every request is counted in `budget`, and none is made that the day's bytes cannot pay for. */
export function openBucket({ address }: GridPlan, budget: ByteBudget, deps: Dependencies) {
  const { host } = new URL(address);
  const closing = new AbortController();
  const { signal } = closing;
  const stop = () => closing.abort();
  deps.signal.addEventListener('abort', stop);
  const waiting: (() => void)[] = [];
  let active = 0;
  let hasAnswered = false;
  let bytesSpent = 0;

  function spend(bytes: number): void {
    budget.spend(bytes);
    bytesSpent += bytes;
  }

  async function send(path: string, range?: ByteRange): Promise<BytesReply> {
    deps.signal.throwIfAborted();
    signal.throwIfAborted();
    const booked = range?.length ?? 0;
    budget.afford(booked + BYTES_PER_REQUEST);
    spend(booked + BYTES_PER_REQUEST);
    const client = await deps.http();
    const options = { patience: hasAnswered ? PATIENCE.later : PATIENCE.atFirst, signal, limit: LARGEST_LISTING };
    const url = `${address}/${path}`;
    const reply = await (range ? client.getRange(url, range, options) : client.getBytes(url, options));
    spend(reply.bytes.length - booked);
    if (reply.status >= 500 || reply.status === 429) {
      throw new HttpError('broken', `${host} is unavailable (HTTP ${reply.status}).`, 'It is tried again later.');
    }
    hasAnswered = true;
    return reply;
  }

  async function request(path: string, range?: ByteRange): Promise<BytesReply> {
    if (active < REQUESTS_AT_ONCE) active++;
    // The end of a file says what else to ask for, so it goes first, and the queue never runs dry.
    else await new Promise<void>((resolve) => waiting[range?.offset === undefined ? 'unshift' : 'push'](resolve));
    try {
      for (let tries = 1; ; tries++) {
        try {
          const reply = await send(path, range);
          if (reply.status === (range ? 206 : 200)) return reply;
          throw gridFault(`${host} does not give ${path} (HTTP ${reply.status}).`, reply.status);
        } catch (error) {
          const isBroken = hasAnswered && error instanceof HttpError && error.outcome === 'broken';
          if (!isBroken || tries === TRIES) throw error;
        }
      }
    } finally {
      // A waiting request takes over this one's slot, so the count stays as it is.
      const next = waiting.shift();
      if (next) next();
      else active--;
    }
  }

  function bytesOf(path: string): ByteSource {
    let version: string | undefined;
    async function read(range: ByteRange) {
      const { bytes, headers } = await request(path, range);
      const [, first, size] = (/^bytes (\d+)-\d+\/(\d+)$/.exec(headers['content-range'] ?? '') ?? []).map(Number);
      const length = range.offset === undefined ? Math.min(range.length, size!) : range.length;
      if (bytes.length !== length || first !== (range.offset ?? size! - length)) {
        throw gridFault(`${host} sent other bytes of a grid file than were asked for.`);
      }
      version ??= `${size} ${headers.etag}`;
      if (version !== `${size} ${headers.etag}`) throw gridFault('A grid file changed while it was being read.');
      return { bytes, size: size! };
    }
    return {
      tail: (length) => read({ length }),
      range: async (offset, length) => (await read({ offset, length })).bytes,
    };
  }

  async function readRun(model: Model, path: string): Promise<Run> {
    const { bytes, headers } = await request(path);
    const listing = runSchema.safeParse(tryJson(String(bytes)), { jitless: true }).data;
    const times = listing?.valid_times ?? [];
    if (!listing || times.some((at, step) => at <= (times[step - 1] ?? listing.reference_time - 1))) {
      throw gridFault(`What ${host} sent is not a list of the hours of ${model.title}.`);
    }
    budget.noteReply(headers);
    if (listing.completed === false) throw gridFault(`The latest run of ${model.title} is not complete.`);
    return { model, runAt: listing.reference_time, times, variables: listing.variables, wkt: listing.crs_wkt };
  }

  return {
    bytesSpent: () => bytesSpent,
    /** Throws unless it is recent. */
    async latestRun(model: Model): Promise<Run> {
      const run = await readRun(model, `data_spatial/${model.name}/latest.json`);
      const now = deps.clock.now();
      if (Math.max(now, budget.serviceClock.now() ?? now) - run.runAt > oldestRun(model)) throw stalledFault(run);
      if (now >= run.runAt - HOUR) return run;
      throw new FetchError('data', `The latest run of ${model.title} lies in the future.`, 'Check the system clock.');
    },
    async earlierRun(model: Model, runAt: number): Promise<Run> {
      return readRun(model, `${folderOf(model, runAt)}/meta.json`);
    },
    /** One time of one run, with every variable. */
    async openStep({ model, runAt }: Run, at: number): Promise<OmFile> {
      const file = await openOmFile(bytesOf(`${folderOf(model, runAt)}/${stampOf(at)}.om`));
      const says = (name: string, expected: number) => file.integer(name) === expected / SECOND;
      if (says('valid_time', at) && says('forecast_reference_time', runAt)) return file;
      throw gridFault(`A file of ${model.title} is not for the time in its name.`);
    },
    openTerrain: ({ name }: Model) => openOmFile(bytesOf(`data/${name}/static/HSURF.om`)),
    /** Ends the requests that are under way. */
    close(): void {
      deps.signal.removeEventListener('abort', stop);
      stop();
    },
  };
}

export function stalledFault({ model, runAt }: Run): FetchError {
  const cause = `No run of ${model.title} has been published since that of ${writtenTime(runAt)} UTC.`;
  return new FetchError('data', cause, 'Grids come back with the next run. If that date is recent, check the clock.');
}
