// Official alerts. Each service is polled once for all maps, by the source of the first map that needs it.
import { isDeepStrictEqual } from 'node:util';
import { MINUTE } from '../../../base/clock.ts';
import { middleOf } from '../../../region/home-pixel.ts';
import { boundsOf, ringOf } from '../../../region/outline.ts';
import type { Region } from '../../../region/region.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { asFetchError, FetchError } from '../../fetch-error.ts';
import type { Alert } from '../../model/alerts.ts';
import type { OpenSource } from '../../source.ts';
import { CapFeed } from './cap.ts';
import { AlertClient } from './client.ts';
import { type Coverage, coverageOf, isInBox } from './coverage.ts';
import { demoAlerts } from './demo.ts';
import type { AlertsSource, Feed, FeedContext, Reading } from './feed.ts';
import { NwsFeed } from './nws.ts';
import { touches } from './shapes.ts';
import { isSurelyInUnitedStates, mayBeInUnitedStates } from './united-states.ts';

const CAUTION = 'No alert on show never means no danger.';

const SERVICES = {
  nwsUrl: {
    name: 'the National Weather Service',
    usualAddress: 'https://api.weather.gov',
    introduce: (host: string) =>
      `Official alerts in the United States are from the National Weather Service (${host}). It is told the map's states, and at times the position of home. ${CAUTION}`,
    ownIdPrefix: 'urn:oid:2.49.0.1.840.0.',
    serves: ({ nwsAreas }: Coverage) => nwsAreas.length > 0,
    servesPlace: mayBeInUnitedStates,
    Feed: NwsFeed,
  },
  capUrl: {
    name: 'the public alert server',
    usualAddress: 'https://alerts.kde.org',
    introduce: (host: string) =>
      `Official alerts outside the United States are from the public alert server (${host}). They are off unless you turn them on, since the terms of KDE's server could not be read. It is told the map's box, and at times home to about 10 km. It lacks some countries, such as Japan, and the United Kingdom is unverified. ${CAUTION}`,
    ownIdPrefix: undefined,
    serves: ({ reachesAbroad }: Coverage) => reachesAbroad,
    servesPlace: (place: FeedContext['view']['home']) => !isSurelyInUnitedStates(place),
    Feed: CapFeed,
  },
};

/** The pause while a large map's zones or messages are still coming. */
const CATCH_UP_EVERY = MINUTE;

/** What the maps share of one service. */
interface Polling {
  feed: Feed;
  client: AlertClient;
  /** `at` is on the elapsed clock. */
  latest?: Reading & { at: number };
  outage?: FetchError;
}

/** Gives how long to rest. */
async function poll(polling: Polling, title: string, { clock }: Dependencies): Promise<number> {
  const at = clock.elapsed();
  try {
    const reading = await polling.feed.poll();
    // While nothing changes, the alerts stay the same objects, so that nothing is announced again.
    const before = polling.latest?.list;
    polling.latest = {
      ...reading,
      list: before && isDeepStrictEqual(before, reading.list) ? before : reading.list,
      at,
    };
    polling.outage = undefined;
    return reading.hasMore ? CATCH_UP_EVERY : polling.feed.pollEvery;
  } catch (error) {
    polling.outage = asFetchError(error, title);
    throw polling.outage;
  }
}

function isOnMap({ areas, covers }: Alert, { parts }: Coverage): boolean {
  const bounds = areas.map(([shell]) => boundsOf(ringOf(shell!)));
  return parts.some(({ box }) => (covers && isInBox(covers, box)) || bounds.some((each) => touches(each, box)));
}

/** The source of one service for one map, if the map is in that service's care. */
export function openAlerts(
  key: keyof typeof SERVICES,
  region: Region,
  demand: Demand,
  deps: Dependencies,
): AlertsSource | undefined {
  const { settings, maps, language = 'en' } = demand;
  const { home, coverages } = deps.shared('alert coverage', () => {
    const place = demand.home ?? middleOf(maps[0]!);
    return { home: place, coverages: maps.map((map, n) => coverageOf(map, n === 0 ? place : undefined)) };
  });
  const coverage = coverages[maps.indexOf(region)]!;
  if (settings.provider.kind === 'demo' && !demand.provider) {
    const view = { home: maps[0] === region ? home : middleOf(region), parts: coverage.parts };
    return key === 'capUrl' ? demoAlerts({ view, language, deps }) : undefined;
  }

  const service = SERVICES[key];
  if (!service.serves(coverage)) return undefined;
  const { name, ownIdPrefix } = service;
  const title = `The list of alerts from ${name}`;
  const setting = `alerts.${key}`;
  const given = typeof settings.alerts === 'object' ? settings.alerts[key] : undefined;
  const address = given ?? service.usualAddress;
  const mayAsk = given !== undefined || !demand.onlyGivenAddresses;
  const servesHome = service.servesPlace(home);
  const served = coverages.filter(service.serves);
  const polling = deps.shared(`alerts ${key}`, (): Polling => {
    const client = new AlertClient({ name, address, setting }, deps);
    const view = { home, parts: served.flatMap(({ parts }) => parts) };
    const feed = new service.Feed({ client, view, servesHome, language, deps });
    const cause = `Alerts from ${name} are not known, as WEATHERGRID_PROVIDER_URL is set.`;
    return { feed, client, outage: mayAsk ? undefined : new FetchError('data', cause, `Set ${setting} too.`) };
  });
  const isPoller = mayAsk && served[0] === coverage;
  const hasHome = servesHome && coverage.parts.some(({ box }) => isInBox(home, box));
  let own: { from?: Alert[]; list: Alert[] } = { list: [] };

  return {
    title,
    introduction: mayAsk ? service.introduce(new URL(address).host) : undefined,
    // It polls while the panel is dark too, since an alert must be there when somebody looks.
    dueIn: () => (isPoller ? 0 : Infinity),
    fetch: () => poll(polling, title, deps),
    async load() {
      if (isPoller) await polling.feed.load?.();
    },
    async close() {
      if (isPoller) await Promise.all([polling.feed.close?.(), polling.client.close()]);
    },
    result() {
      const { latest, outage, client } = polling;
      if (latest && own.from !== latest.list)
        own = { from: latest.list, list: latest.list.filter((alert) => isOnMap(alert, coverage)) };
      return {
        kind: 'alerts',
        serviceTime: client.budget.ledger.serviceClock.now(),
        home: hasHome ? home : undefined,
        ownIdPrefix,
        outage,
        latest: latest && {
          list: own.list,
          age: deps.clock.elapsed() - latest.at,
          gap: latest.gap,
          isCompleteAtHome: latest.isCompleteAtHome,
        },
      };
    },
  };
}

export const openNwsAlerts: OpenSource = (...map) => openAlerts('nwsUrl', ...map);
export const openCapAlerts: OpenSource = (...map) => openAlerts('capUrl', ...map);
