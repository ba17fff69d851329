import { DAY, MINUTE, SECOND } from '../../base/clock.ts';
import { printable, redact } from '../../base/log.ts';
import { tryJson } from '../json.ts';
import type { HttpReply } from './provider.ts';
import { ProviderError } from './provider-error.ts';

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
export function retryAfter({ headers }: HttpReply): number | undefined {
  const text = headers['retry-after']?.trim() ?? '';
  const wait = /^\d+$/.test(text) ? Number(text) * SECOND : Date.parse(text) - Date.parse(headers.date ?? '');
  return wait > 0 ? Math.min(wait, DAY) : undefined;
}

/** The fault for a reply whose status is not a success. `said` comes from `quote`. */
export function statusFault(name: string, reply: HttpReply, said = ''): ProviderError {
  const { status } = reply;
  if (status === 429) {
    const remedy = 'Wait a while. If other programs share this address or key, lower provider.quotaPercent.';
    const details = { status, wait: retryAfter(reply) ?? MINUTE, isFree: true };
    return new ProviderError('quota', `A request limit of ${name} is used up (HTTP 429)${said}.`, remedy, details);
  }
  if (status === 511) return portalFault(name);
  if (status >= 500) {
    const details = { status, wait: retryAfter(reply) };
    return new ProviderError('network', `${name} is unavailable (HTTP ${status})${said}.`, 'Try again later.', details);
  }
  const cause = `${name} refused the request (HTTP ${status})${said}.`;
  return new ProviderError('data', cause, 'Check provider.url and provider.kind.', { status });
}

function portalFault(name: string): ProviderError {
  return new ProviderError(
    'network',
    `An HTML page came back instead of JSON from ${name}; a captive portal may be in the way.`,
    'Sign in to the network with a browser, and check provider.url.',
  );
}

/** The fault for a successful reply that does not hold what was asked for. */
export function unreadableFault(name: string, { text }: HttpReply): ProviderError {
  if (/^\s*</.test(text)) return portalFault(name);
  if (tryJson(text) === undefined) {
    return new ProviderError('data', `The reply from ${name} was cut off, or is not valid JSON.`, 'Try again later.');
  }
  const cause = `The reply from ${name} does not hold the data that was asked for.`;
  return new ProviderError('data', cause, 'Check provider.url and provider.kind.');
}
