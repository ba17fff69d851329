// The zones or messages that a list names, each of which takes a request of its own.
import { MINUTE, SECOND } from '../../../base/clock.ts';
import type { Dependencies } from '../../dependencies.ts';
import { asFetchError, type FetchError } from '../../fetch-error.ts';
import type { AlertClient } from './client.ts';

export interface Work {
  wanted: string[];
  /** How many may be fetched in this turn without knowing that they are at home. */
  room: number;
  /** Asks the service which ones are at home. It is called only when not all can be had. */
  askHome(): Promise<string[]>;
  fetchOne(id: string): Promise<void>;
}

export interface Progress {
  /** Undefined unless the service was asked, and answered. */
  atHome?: string[];
  /** Whether another turn, soon, would get further. */
  hasMore: boolean;
}

const MOST_AT_HOME = 50;
/** A turn's alerts are shown at its end, so a slow server must not draw it out. */
const LONGEST_TURN = 20 * SECOND;
const MOST_OUTAGES_IN_A_TURN = 3;
/** What has failed away from home is left alone for this long. */
const RETRY_AFTER = 15 * MINUTE;

export class Backlog {
  private readonly client: AlertClient;
  private readonly deps: Dependencies;
  private readonly failures = new Map<string, { at: number; fault: FetchError }>();

  constructor(client: AlertClient, deps: Dependencies) {
    this.client = client;
    this.deps = deps;
  }

  faultOf(id: string): FetchError | undefined {
    return this.failures.get(id)?.fault;
  }

  /** Fetches a turn's worth, those at home first. One that fails costs no other. */
  async work({ wanted, room, askHome, fetchOne }: Work): Promise<Progress> {
    const { clock, signal } = this.deps;
    const { failures, client } = this;
    const left = new Set(wanted);
    for (const id of failures.keys()) if (!left.has(id)) failures.delete(id);
    const failedAt = (id: string) => failures.get(id)?.at ?? -Number.MAX_VALUE;
    const due = () => [...left].filter((id) => clock.elapsed() - failedAt(id) >= RETRY_AFTER);
    const inTurn = (ids: string[], most: number) => ids.sort((a, b) => failedAt(a) - failedAt(b)).slice(0, most);
    const allowed = client.hasSpare() ? room : 0;
    const findHome = () => askHome().catch(() => undefined);

    const isShort = left.size > Math.min(allowed, due().length);
    let atHome = isShort ? await findHome() : undefined;
    const first = inTurn(
      (atHome ?? []).filter((id) => left.has(id)),
      MOST_AT_HOME,
    );
    const end = clock.elapsed() + LONGEST_TURN;
    let outages = 0;
    for (const id of new Set([...first, ...inTurn(due(), allowed)])) {
      if (clock.elapsed() > end || outages >= MOST_OUTAGES_IN_A_TURN) break;
      try {
        await fetchOne(id);
        left.delete(id);
        failures.delete(id);
      } catch (error) {
        signal.throwIfAborted();
        const fault = asFetchError(error, `A request to ${client.service.name}`);
        failures.set(id, { at: clock.elapsed(), fault });
        if (fault.kind !== 'data') outages += fault.isRefusal ? MOST_OUTAGES_IN_A_TURN : 1;
      }
    }
    if (!isShort && left.size > 0) atHome = await findHome();
    signal.throwIfAborted();
    const isLeftAtHome = atHome?.some((id) => left.has(id) && !failures.has(id)) ?? false;
    return { atHome, hasMore: outages === 0 && (isLeftAtHome || (allowed > 0 && due().length > 0)) };
  }
}
