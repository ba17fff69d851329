// Requests to one alert service: few, one at a time, and never to a host that a reply names.
import { MINUTE } from '../../../base/clock.ts';
import { messageOf } from '../../../base/errors.ts';
import type { BytesReply } from '../../../base/http.ts';
import { CallBudget } from '../../budget/calls.ts';
import { Session } from '../../budget/session.ts';
import type { Dependencies } from '../../dependencies.ts';
import { FetchError, retryAfter } from '../../fetch-error.ts';

export interface AlertService {
  /** Fit for the middle of a sentence. */
  name: string;
  address: string;
  setting: string;
}

/** Neither service names a limit. These are ours, and they hold across restarts. */
const ALLOWANCE = { minute: 200, hour: 900, day: 6000 };
/** What is kept for the lists and for home. */
const KEPT = { hour: 300, day: 2000 };
/** Calls are booked in lots, so that the card is not written for each poll. */
const LOT = 15;
const MOST_REDIRECTS = 2;
const REDIRECTS = [301, 302, 303, 307, 308];

export class AlertClient {
  readonly service: AlertService;
  readonly budget: CallBudget;
  private readonly session: Session;

  constructor(service: AlertService, deps: Dependencies) {
    this.service = service;
    this.budget = CallBudget.of(service, ALLOWANCE, deps);
    this.session = new Session(this.budget, deps);
  }

  /** Whether there are calls to spare for the parts of a map that are away from home. */
  hasSpare(): boolean {
    const { ledger } = this.budget;
    return ledger.left('hour') > KEPT.hour && ledger.left('day') > KEPT.day;
  }

  fault(cause: string, kind: FetchError['kind'] = 'data', details: FetchError['details'] = {}): FetchError {
    const remedy = `Follow your weather service meanwhile. If this lasts, check ${this.service.setting}.`;
    return new FetchError(kind, cause, remedy, details);
  }

  /** Gives what `read` makes of a successful reply of at most `limit` bytes. Throws a FetchError otherwise. */
  async get<T>(
    path: string,
    query: Record<string, string>,
    limit: number,
    read: (bytes: Uint8Array) => T | Promise<T>,
  ): Promise<T> {
    const { name, address } = this.service;
    let url = new URL(address);
    url.pathname = url.pathname.replace(/\/*$/, path);
    for (const [key, value] of Object.entries(query)) url.searchParams.set(key, value);
    for (let redirects = 0; ; redirects++) {
      this.budget.refuseWhileBlocked();
      if ((await this.session.reserve(LOT)) === 0)
        throw this.fault(`The requests that weathergrid allows itself to ${name} are used up for now.`, 'quota');
      const answer = await this.session.call(1, async ({ getBytes }) => {
        const reply = await getBytes(url.href, limit, 0);
        if (REDIRECTS.includes(reply.status) && redirects < MOST_REDIRECTS) return this.targetOf(reply, url);
        if (reply.status !== 200) throw this.refusal(reply);
        try {
          return { content: await read(reply.bytes) };
        } catch (error) {
          throw this.fault(`A reply from ${name} cannot be read: ${messageOf(error).replace(/\.$/, '')}.`);
        }
      });
      if (!(answer instanceof URL)) return answer.content;
      url = answer;
    }
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private targetOf({ headers: { location = '' } }: BytesReply, from: URL): URL {
    const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
    if (target?.origin !== from.origin)
      throw this.fault(`A reply from ${this.service.name} leads to another host, and is not followed.`);
    return Object.assign(target, { username: from.username, password: from.password });
  }

  private refusal(reply: BytesReply): FetchError {
    const { status } = reply;
    const wait = retryAfter(reply) ?? (status === 429 ? MINUTE : undefined);
    const kind = status === 429 ? 'quota' : status >= 500 || status === 403 ? 'network' : 'data';
    const what = { quota: 'asked for a pause', network: 'was unavailable', data: 'refused a request' }[kind];
    return this.fault(`Alerts may be missing, as ${this.service.name} ${what} (HTTP ${status}).`, kind, {
      status,
      wait,
    });
  }
}
