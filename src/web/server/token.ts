import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { chmod } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { type Clock, sleep } from '../../base/clock.ts';
import { explain } from '../../base/errors.ts';
import { readIfPresent, writeAtomically } from '../../base/files.ts';
import type { Log } from '../../base/log.ts';
import type { WebSettings } from '../settings.ts';
import { Refusal } from './exchange.ts';
import { createGuessLimiter } from './guess-limiter.ts';
import { isLoopback } from './hosts.ts';

const OWNER_ONLY = 0o600;
const WHOLE_TOKEN = /^[\w-]{24}$/;

/** The token from an earlier start, or a new one. `path` is null when it could not be stored. */
export async function keepToken(cacheDir: string, log: Log): Promise<{ token: string; path: string | null }> {
  const path = join(cacheDir, 'web-token');
  const stored = (await readIfPresent(path).catch(() => null))?.toString().trim() ?? '';
  if (WHOLE_TOKEN.test(stored)) {
    // A copy from a backup may have lost its mode. On a read-only disk it has to stay as it is.
    await chmod(path, OWNER_ONLY).catch(() => {});
    return { token: stored, path };
  }
  const token = randomBytes(18).toString('base64url');
  try {
    await writeAtomically(path, `${token}\n`, { mode: OWNER_ONLY });
    return { token, path };
  } catch (error) {
    log.warn(`The live page's token cannot be stored. ${explain(error)} Or set web.token in the settings.`);
    return { token, path: null };
  }
}

/** Behind a proxy on this machine every request has the proxy's address, and one guesser would slow the owner too. */
function clientOf({ socket, headers }: IncomingMessage, settings: WebSettings): string {
  const peer = socket.remoteAddress ?? '';
  const isProxied = settings.hostNames.length > 0 && isLoopback(peer);
  return (isProxied && headers['x-forwarded-for']?.toString().split(',').at(-1)?.trim()) || peer;
}

/** Digests have one length, so that comparing them does not give away the token's. */
const digest = (text: string) => createHash('sha256').update(text).digest();

const unauthorised = (cause: string) =>
  new Refusal(401, cause, 'Send it as "Authorization: Bearer TOKEN".', { 'www-authenticate': 'Bearer' });

export type TokenCheck = (request: IncomingMessage) => Promise<void>;

export function createTokenCheck(token: string, settings: WebSettings, clock: Clock, signal: AbortSignal): TokenCheck {
  const expected = digest(token);
  const limiter = createGuessLimiter(clock);
  return async (request) => {
    const offered = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (offered === undefined) throw unauthorised('Changes need the token.');
    const isRight = timingSafeEqual(digest(offered), expected);
    const wait = limiter(clientOf(request, settings), isRight);
    if (wait === null) {
      throw new Refusal(429, 'Too many wrong tokens were tried.', 'Wait a few seconds.', { 'retry-after': '5' });
    }
    if (wait > 0) await sleep(clock, wait, signal);
    if (!isRight) throw unauthorised('The token is wrong.');
  };
}
