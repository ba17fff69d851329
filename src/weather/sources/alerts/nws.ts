import { MINUTE } from '../../../base/clock.ts';
import { MEGABYTE, rounded } from '../../../base/numbers.ts';
import type { FetchError } from '../../fetch-error.ts';
import { Backlog } from './backlog.ts';
import type { Feed, FeedContext, Reading } from './feed.ts';
import type { NwsList } from './read-nws.ts';
import { isSurelyInUnitedStates, nwsAreasOf } from './united-states.ts';
import { ZoneCache } from './zone-cache.ts';

/** The whole country's list has 1 to 2 MB. */
const LARGEST_LIST = 12 * MEGABYTE;
const LARGEST_ZONE = 8 * MEGABYTE;
const ZONES_IN_A_TURN = 40;

/** The National Weather Service: one list for all maps, and the shape of each zone that it names. */
export class NwsFeed implements Feed {
  readonly pollEvery = 2 * MINUTE;
  private readonly context: FeedContext;
  private readonly zones: ZoneCache;
  private readonly backlog: Backlog;

  constructor(context: FeedContext) {
    this.context = context;
    this.zones = new ZoneCache(context);
    this.backlog = new Backlog(context.client, context.deps);
  }

  load(): Promise<void> {
    return this.zones.load();
  }

  close(): Promise<void> {
    return this.zones.save();
  }

  async poll(): Promise<Reading> {
    const { client, view, deps } = this.context;
    const areas = nwsAreasOf(view.parts.map(({ box }) => box));
    const { entries, flaw } = await this.fetchList({ area: areas.join(',') });
    const now = client.budget.ledger.serviceClock.now() ?? deps.clock.now();
    // An alert can name zones in states that no map touches. A zone's id starts with the code of its state or sea.
    const isOnMaps = (zone: string) => areas.includes(zone.slice(-6, -4));
    for (const entry of entries) if (entry.zones.some(isOnMaps)) entry.zones = entry.zones.filter(isOnMaps);
    const inUse = new Set(entries.flatMap(({ zones }) => zones));
    let homeList: NwsList | undefined;
    const { hasMore } = await this.backlog.work({
      wanted: [...inUse].filter((zone) => !this.zones.isCurrent(zone, now)),
      room: this.zones.makeRoom(inUse) ? ZONES_IN_A_TURN : 0,
      askHome: async () => {
        homeList = await this.fetchHomeList();
        return homeList.entries.flatMap(({ zones }) => zones);
      },
      fetchOne: async (zone) => {
        const shape = await client.get(`/zones/${zone}`, {}, LARGEST_ZONE, (bytes) =>
          deps.compute('readNwsZone', bytes, view),
        );
        this.zones.set(zone, shape, now);
      },
    });
    await this.zones.saveIfDue();

    const missing = [...inUse].filter((zone) => !this.zones.areasOf(zone));
    const idsAtHome = new Set(homeList?.entries.map(({ alert }) => alert.id));
    const list = entries.map(({ alert, zones }) => {
      const shapes = zones.map((zone) => this.zones.areasOf(zone));
      const covers = shapes.includes(undefined) && idsAtHome.has(alert.id) ? view.home : undefined;
      return { ...alert, areas: [...alert.areas, ...shapes.flatMap((shape) => shape ?? [])], covers };
    });
    return {
      list: list.filter((alert) => alert.areas.length > 0 || alert.covers),
      gap: this.gapOf(flaw, missing),
      isCompleteAtHome: !flaw && (missing.length === 0 || (homeList !== undefined && !homeList.flaw)),
      hasMore,
    };
  }

  private gapOf(flaw: string | undefined, missing: string[]): FetchError | undefined {
    const { client } = this.context;
    const { name } = client.service;
    if (flaw) return client.fault(`An alert from ${name} may be missing, as ${flaw}.`);
    if (missing.length === 0) return undefined;
    const failure = missing.map((zone) => this.backlog.faultOf(zone)).find(Boolean);
    const cause = `Alerts from ${name} may be missing on the map, as it lacks the shapes of some zones.`;
    return client.fault(`${cause} ${failure?.message ?? 'They are fetched a few at a time.'}`);
  }

  private fetchList(place: Record<string, string>): Promise<NwsList> {
    const { client, view, deps } = this.context;
    const query = { status: 'actual', ...place };
    return client.get('/alerts/active', query, LARGEST_LIST, (bytes) => deps.compute('readNwsList', bytes, view));
  }

  private async fetchHomeList(): Promise<NwsList> {
    const { view, servesHome } = this.context;
    if (!servesHome) return { entries: [] };
    const point = `${rounded(view.home.lat, 4)},${rounded(view.home.lon, 4)}`;
    return this.fetchList({ point }).catch((fault: FetchError) => {
      // A home just across the border is "out of bounds".
      if (fault.details?.status === 400 && !isSurelyInUnitedStates(view.home)) return { entries: [] };
      throw fault;
    });
  }
}
