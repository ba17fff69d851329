import { DAY, MINUTE } from '../../../base/clock.ts';
import { tryJson } from '../../../base/json.ts';
import { MEGABYTE } from '../../../base/numbers.ts';
import { FetchError } from '../../fetch-error.ts';
import { type Alert, hasEnded } from '../../model/alerts.ts';
import { Backlog } from './backlog.ts';
import { boxesOf } from './coverage.ts';
import type { Feed, FeedContext, Reading } from './feed.ts';
import type { CapMessage } from './read-cap.ts';
import type { Box } from './united-states.ts';

const LARGEST_LIST = MEGABYTE;
const LARGEST_MESSAGE = 4 * MEGABYTE;
/** Each takes two requests. */
const MESSAGES_IN_A_TURN = 20;
/** In characters of JSON: of one message once it is read, and of all, past which only those at home are added. */
const MOST_KEPT = { ofOne: 300_000, ofAll: 1_500_000 };
const MOST_MESSAGES = 400;
const MOST_AT_HOME = 100;
/** A message can be reissued under its old id, which only reading it again shows. */
const REREAD = { atHome: 9 * MINUTE, away: 30 * MINUTE, awayInATurn: 3 };
/** A feed that has died leaves its last messages on the server, and one with no end would stay for ever. */
const LONGEST_WITHOUT_END = 3 * DAY;
/** Around home, in degrees. The box is then rounded outwards. */
const HOME_MARGIN = 0.01;
/** Stands for an entry of a list that cannot be put into an address. */
const INVALID_ID = '';

interface Held {
  /** Undefined for one that is listed, but has gone. */
  message?: CapMessage;
  size: number;
  /** On the elapsed clock. */
  readAt: number;
  /** It is remembered, because a cancel can leave the server before the message that it cancels. */
  isReplaced?: boolean;
}

function readIds(bytes: Uint8Array): string[] {
  const ids = tryJson(new TextDecoder().decode(bytes));
  if (!Array.isArray(ids)) throw new Error('it is not a list of alerts');
  return ids.map((id) => (typeof id === 'string' && /^[\w-]{1,64}$/.test(id) ? id : INVALID_ID));
}

const contains = (outer: Box, inner: Box) =>
  outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];

/** The public alert server: the ids in each map's box, and each message once. */
export class CapFeed implements Feed {
  readonly pollEvery = 5 * MINUTE;
  private readonly context: FeedContext;
  private readonly backlog: Backlog;
  private readonly boxes: Box[] = [];
  private readonly held = new Map<string, Held>();

  constructor(context: FeedContext) {
    this.context = context;
    this.backlog = new Backlog(context.client, context.deps);
    const widestFirst = context.view.parts.map(({ box }) => box).sort((a, b) => b[2] - b[0] - (a[2] - a[0]));
    for (const box of widestFirst) if (!this.boxes.some((other) => contains(other, box))) this.boxes.push(box);
  }

  async poll(): Promise<Reading> {
    const { held, backlog } = this;
    const { client, deps } = this.context;
    const ids = await this.fetchIds(this.boxes);
    for (const id of held.keys()) if (!ids.has(id)) held.delete(id);
    const unread = [...ids].filter((id) => !held.has(id));
    const again = this.dueAgain();
    const size = [...held.values()].reduce((sum, each) => sum + each.size, 0);
    const isFull = held.size >= MOST_MESSAGES || size >= MOST_KEPT.ofAll;
    const { atHome, hasMore } = await backlog.work({
      wanted: [...again, ...unread],
      room: Math.min(isFull ? again.length : Infinity, MESSAGES_IN_A_TURN),
      askHome: () => this.fetchIdsAtHome(),
      fetchOne: (id) => this.fetchMessage(id),
    });

    const alerts = this.alertsInForce(client.budget.ledger.serviceClock.now() ?? deps.clock.now());
    const lacking = [...ids].filter((id) => !held.has(id) || backlog.faultOf(id));
    const shapeless = alerts.find(({ areas }) => areas.length === 0);
    const failure = lacking.map((id) => backlog.faultOf(id)).find(Boolean);
    const reason =
      failure?.message ??
      (shapeless && `One from ${shapeless.sender} has no shape, and cannot be placed.`) ??
      (isFull ? 'The map has more than are kept, so only those at home are added.' : 'They are read a few at a time.');
    const isWhole = lacking.length === 0 && !shapeless;
    const isKnown = (id: string) =>
      held.has(id) && !backlog.faultOf(id) && !held.get(id)?.message?.alerts.some(({ areas }) => areas.length === 0);
    const idsAtHome = atHome ?? (shapeless && (await this.fetchIdsAtHome().catch(() => undefined)));
    return {
      list: alerts.filter(({ areas }) => areas.length > 0),
      gap: isWhole ? undefined : client.fault(`Alerts from ${client.service.name} may be missing. ${reason}`),
      isCompleteAtHome: isWhole || Boolean(idsAtHome?.every(isKnown)),
      hasMore: hasMore && !isFull,
    };
  }

  /** The messages to read again: those at home often, and of the others, the few that have waited longest. */
  private dueAgain(): string[] {
    const now = this.context.deps.clock.elapsed();
    const oldestFirst = [...this.held].sort(([, a], [, b]) => a.readAt - b.readAt);
    const often = oldestFirst.filter(
      ([id, { message, readAt }]) =>
        !message || this.backlog.faultOf(id) || (message.isNearHome && now - readAt >= REREAD.atHome),
    );
    const seldom = oldestFirst.filter(([, { readAt }]) => now - readAt >= REREAD.away).slice(0, REREAD.awayInATurn);
    return [...new Set([...often, ...seldom].map(([id]) => id))];
  }

  private alertsInForce(now: number): Alert[] {
    const all = [...this.held.values()];
    const replaced = new Set(all.flatMap(({ message }) => message?.replaces ?? []));
    // Two feeds can carry the same message.
    const latest = new Map<string, CapMessage>();
    for (const each of all) {
      const { message } = each;
      if (!message) continue;
      each.isReplaced ||= replaced.has(message.key);
      if (!each.isReplaced && message.sentAt > (latest.get(message.key)?.sentAt ?? -Infinity))
        latest.set(message.key, message);
    }
    const hasLapsed = ({ until, from, issuedAt }: Alert) =>
      until === null && now - Math.max(from, issuedAt) > LONGEST_WITHOUT_END;
    return [...latest.values()]
      .flatMap(({ alerts }) => alerts)
      .filter((alert) => !hasEnded(alert, now) && !hasLapsed(alert));
  }

  private async fetchIds(boxes: Box[]): Promise<Set<string>> {
    const ids = new Set<string>();
    for (const [west, south, east, north] of boxes) {
      const query = { min_lat: `${south}`, max_lat: `${north}`, min_lon: `${west}`, max_lon: `${east}` };
      for (const id of await this.context.client.get('/alert/area', query, LARGEST_LIST, readIds)) ids.add(id);
    }
    return ids;
  }

  private async fetchIdsAtHome(): Promise<string[]> {
    const { view, servesHome } = this.context;
    if (!servesHome) return [];
    const { lat, lon } = view.home;
    const ids = await this.fetchIds(
      boxesOf([lon - HOME_MARGIN, lat - HOME_MARGIN, lon + HOME_MARGIN, lat + HOME_MARGIN]),
    );
    if (ids.size > MOST_AT_HOME) throw new Error('The list of the alerts at home is too long to be true.');
    return [...ids];
  }

  private async fetchMessage(id: string): Promise<void> {
    const { client, view, language, deps } = this.context;
    if (id === INVALID_ID) throw client.fault('Its list has an entry that is not an id.');
    const before = this.held.get(id);
    const message = await client
      .get(`/alert/${id}`, {}, LARGEST_MESSAGE, (bytes) => deps.compute('readCap', bytes, view, language))
      .catch((fault: unknown) => {
        // A message can go between the list and the request. One that stays on the list has not gone.
        const isFirstMiss = !before || before.message !== undefined;
        if (fault instanceof FetchError && fault.details.status === 404 && isFirstMiss) return undefined;
        throw fault;
      });
    const size = JSON.stringify(message ?? null).length;
    if (size > MOST_KEPT.ofOne) throw client.fault('One message is too large to keep.');
    const isReplaced = before?.isReplaced && before.message?.sentAt === message?.sentAt;
    this.held.set(id, { message, size, readAt: deps.clock.elapsed(), isReplaced });
  }
}
