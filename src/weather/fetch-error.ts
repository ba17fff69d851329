import { DAY, MINUTE, SECOND } from '../base/clock.ts';
import { messageOf, UserError } from '../base/errors.ts';
import { HttpError, type HttpReply } from '../base/http.ts';
import { tryJson } from '../base/json.ts';
import { writtenTime } from '../base/local-time.ts';
import { printable, redact } from '../base/log.ts';
import type { Forecast } from './model/forecast.ts';
import type { WeatherProblem } from './model/weather.ts';

export interface FaultDetails {
  /** The HTTP status, or the code inside the reply. */
  status?: number;
  /** How long the provider wants to be left alone: milliseconds, or until the end of a window of its clock. */
  wait?: number | 'minute' | 'hour' | 'day';
  /** The provider cannot have counted the request. */
  isFree?: boolean;
}

/** A request that failed, with what the retry logic needs to know about it. */
export class FetchError extends UserError {
  readonly kind: WeatherProblem['kind'];
  readonly details: FaultDetails;

  constructor(kind: WeatherProblem['kind'], cause: string, remedy: string, details: FaultDetails = {}) {
    super(cause, remedy);
    this.kind = kind;
    this.details = details;
  }

  /** Whether another request would fare no better for now. */
  get isRefusal(): boolean {
    return this.kind === 'key' || this.details.wait !== undefined;
  }
}

/** `title` is the source's, such as "Radar from RainViewer". */
export function asFetchError(error: unknown, title: string): FetchError {
  if (error instanceof FetchError) return error;
  if (error instanceof HttpError) {
    const kind = error.outcome === 'refused' ? 'data' : 'network';
    return new FetchError(kind, error.message, error.remedy, { isFree: error.outcome === 'unsent' });
  }
  if (error instanceof UserError) return new FetchError('data', error.message, error.remedy);
  return new FetchError('data', `${title} failed: ${messageOf(error)}.`, 'Try again later.');
}

const LONGEST_QUOTE = 200;

/** A server's own words, fit to end a sentence of ours. Servers may echo the request, key and all. */
export function quote(reason: unknown, apiKey?: string): string {
  if (typeof reason !== 'string') return '';
  const hidden = redact(reason, [apiKey ?? '']).replace(/\b(appid|apikey)=[^&\s]+/gi, '$1=***');
  const words = printable(hidden)
    .slice(0, LONGEST_QUOTE)
    .replace(/[\s.]+$/, '')
    .trim();
  return words && `: ${words}`;
}

/** The pause that a Retry-After header asks for, if there is one. */
export function retryAfter({ headers }: Pick<HttpReply, 'headers'>): number | undefined {
  const text = headers['retry-after']?.trim() ?? '';
  const wait = /^\d+$/.test(text) ? Number(text) * SECOND : Date.parse(text) - Date.parse(headers.date ?? '');
  return wait > 0 ? Math.min(wait, DAY) : undefined;
}

/** The fault for a reply whose status is not a success. `said` comes from `quote`. */
export function statusFault(name: string, reply: HttpReply, said = ''): FetchError {
  const { status } = reply;
  if (status === 429) {
    const remedy =
      'Its count includes all who share this internet address or key, so it can be higher than ours. If this recurs, lower provider.quotaPercent.';
    const details = { status, wait: retryAfter(reply) ?? MINUTE, isFree: true };
    return new FetchError(
      'quota',
      `${name} asks for a pause, as one of its request limits is reached (HTTP 429)${said}.`,
      remedy,
      details,
    );
  }
  if (status === 511) return portalFault(name);
  if (status >= 500) {
    const details = { status, wait: retryAfter(reply) };
    return new FetchError('network', `${name} is unavailable (HTTP ${status})${said}.`, 'Try again later.', details);
  }
  const cause = `${name} refused the request (HTTP ${status})${said}.`;
  return new FetchError('data', cause, 'Check provider.url and provider.kind.', { status });
}

function portalFault(name: string): FetchError {
  return new FetchError(
    'network',
    `An HTML page came back instead of JSON from ${name}; a captive portal may be in the way.`,
    'Sign in to the network with a browser, and check provider.url.',
  );
}

/** The fault for a successful reply that does not hold what was asked for. */
export function unreadableFault(name: string, { text }: HttpReply): FetchError {
  if (/^\s*</.test(text)) return portalFault(name);
  if (tryJson(text) === undefined) {
    return new FetchError('data', `The reply from ${name} was cut off, or is not valid JSON.`, 'Try again later.');
  }
  const cause = `The reply from ${name} does not hold the data that was asked for.`;
  return new FetchError('data', cause, 'Check provider.url and provider.kind.');
}

/** A pause that doubles with each failure, spread so that maps which failed together do not return together. */
export function backoff(failures: number, first: number, longest: number): number {
  return Math.min(first * 2 ** (failures - 1), longest) * (0.75 + Math.random() / 4);
}

/** The fault of weather that is in order, but for other hours than those wanted. */
export function outOfTimeFault(
  { name, kind }: { name: string; kind: string },
  { validFrom, validUntil }: Pick<Forecast, 'validFrom' | 'validUntil'>,
  remedy = `Check the system clock, and ${kind === 'relay' ? 'that the site is still being published' : 'the refresh schedule'}.`,
): FetchError {
  const cause = `The weather from ${name} covers only ${writtenTime(validFrom)} to ${writtenTime(validUntil)} UTC.`;
  return new FetchError('data', cause, remedy);
}

/** The fault of rain that was last seen at `time`, which is not finite if it never was. */
export function oldRainFault(title: string, time: number): FetchError {
  const cause = Number.isFinite(time)
    ? `${title} has nothing usable since ${writtenTime(time)} UTC, over 30 minutes ago.`
    : `${title} has no usable frame of the present.`;
  return new FetchError('data', cause, 'If this lasts, check the system clock.');
}

/** The bucket answered, but not with a grid that can be shown. */
export function gridFault(cause: string, status?: number): FetchError {
  return new FetchError('data', cause, 'If this lasts, update weathergrid, or set provider.grids to false.', {
    status,
  });
}

/** For `catch`: what a service lacks can be done without, but a fault of the network or the budget cannot. */
export function unlessLacking(error: unknown): undefined {
  if (error instanceof FetchError && error.kind === 'data') return undefined;
  throw error;
}

/** The remedy for a provider that answers without weather. */
export const CHECK_COVERAGE = 'Check that it covers this region. A server of your own may need provider.models.';
