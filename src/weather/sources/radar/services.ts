// The radar services. They have the same addresses, and each record holds all that differs.
import { FetchError } from '../../fetch-error.ts';
import type { Credit } from '../../model/forecast.ts';
import { LIBREWXR_URL } from '../../settings.ts';

export interface RadarService {
  name: string;
  /** Its public server. Tiles may come from any host of the same domain. */
  url: string;
  credit: Credit;
  /** Ends the sentence "It is ...". */
  terms: string;
  /** Whether its terms let a site publish it. */
  mayBePublished: boolean;
  /** The colour scheme that is asked for, by its number in a tile's address. */
  scheme: 0 | 2;
  /** The latitudes between which its rain is observed. Without them, its coverage tiles tell where it is. */
  latitudes?: { south: number; north: number };
}

export const RAINVIEWER: RadarService = {
  name: 'RainViewer',
  url: 'https://api.rainviewer.com',
  credit: { credit: 'Radar by RainViewer', link: 'https://www.rainviewer.com/' },
  terms: 'for personal or educational use only',
  mayBePublished: false,
  scheme: 2,
};

/** Its scheme 2 has RainViewer's colours at other strengths, and its coverage tiles show rain in place of range. */
export const LIBREWXR = {
  name: 'LibreWXR',
  url: LIBREWXR_URL,
  credit: { credit: 'Radar by LibreWXR (CC BY 4.0)', link: 'https://github.com/JoshuaKimsey/LibreWXR' },
  terms: 'free to publish with credit',
  mayBePublished: true,
  scheme: 0,
  latitudes: { south: -60, north: 70 },
} satisfies RadarService;

/** The service whose own domain an address is in. */
export function serviceAt({ hostname }: URL): RadarService | undefined {
  const domainOf = (host: string) => host.split('.').slice(-2).join('.');
  return [RAINVIEWER, LIBREWXR].find(({ url }) => domainOf(new URL(url).hostname) === domainOf(hostname));
}

/** What to tell a user whose map `service` does not cover, if LibreWXR does. */
export function suggestionFor(service: RadarService, latitudes: Float64Array): string | undefined {
  const { south, north } = LIBREWXR.latitudes;
  if (service === LIBREWXR || !latitudes.some((lat) => lat > south && lat < north)) return undefined;
  return `LibreWXR also has rain from satellites: set radar.url to ${LIBREWXR.url}.`;
}

export const unusable = (cause: string) =>
  new FetchError('data', cause, 'If this lasts, check radar.url, or turn radar off.');
