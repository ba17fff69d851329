import type { Language } from '../base/languages.ts';
import type { Position, Region } from '../region/region.ts';
import type { Schedule } from './budget/schedule.ts';
import type { Quantity } from './model/quantities.ts';
import type { WeatherSettings } from './settings.ts';
import type { Provider } from './sources/points/providers/provider.ts';

/** The weather that is wanted. It follows from the settings and the regions, and never changes. */
export interface Demand {
  settings: WeatherSettings;
  /** The main map first. They share every budget. */
  maps: Region[];
  /** What the layers show of the provider's weather. */
  shown: readonly Quantity[];
  /** A layer shows air quality. */
  showsAir?: boolean;
  /** Where the user lives, if that is known and on the main map. */
  home?: Position;
  /** For alerts that are written in several. Default: English. */
  language?: Language;
  /** Set for a test: a service is asked only at an address that the settings give. */
  onlyGivenAddresses?: boolean;
  /** Rain and snow are shown beyond the outline too. */
  outside?: boolean;
  /** Show simulated weather while the provider fails and the cache has nothing. */
  demoWhenOffline?: boolean;
  /** A program's own provider, in place of the one that the settings name. */
  provider?: Provider;

  /** Set for a command, which asks each source in turn and then ends. The keys below are for commands alone. */
  isOneOff?: boolean;
  /** The moment that the weather must cover. Default: the present. */
  time?: number;
  /** Set for a single picture, which needs no rain in steps of minutes but that around this moment. */
  stillAt?: number;
  /** Set for an export, which needs no radar that it may not publish. */
  isForSite?: boolean;
  /** How often the command is run, for a run that cannot see the calls of the runs before it. */
  schedule?: Schedule;
}
