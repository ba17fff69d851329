import type { Region } from '../../region/region.ts';
import { stateOf, type Weather, type WeatherProblem } from '../feed.ts';
import { covers, type Forecast } from '../forecast.ts';
import type { Channel } from '../refresh/channel.ts';
import type { Surroundings } from '../refresh/surroundings.ts';
import { staleAt } from '../refresh/timing.ts';
import { forecastFrom, type Snapshot } from '../snapshot.ts';
import { sketch } from './sketch.ts';

/** The forecast on show, and what the passing of time makes of it. */
export interface Showing {
  channel(): Channel | undefined;
  /** Fills the map from a channel's latest snapshot, unless that is on show. `isUrgent` settles for a sketch. */
  show(channel: Channel, region: Region, isUrgent?: boolean): Promise<void>;
  /** Makes the next `show` fill the map again. */
  invalidate(): void;
  /** The same object for as long as nothing changes. */
  weather(problem: WeatherProblem | null): Weather;
  /** Milliseconds until time alone changes `weather`. */
  changesIn(): number;
}

export function createShowing({ clock, signal }: Pick<Surroundings, 'clock' | 'signal'>): Showing {
  let shown:
    | { channel: Channel; snapshot: Snapshot; forecast: Forecast; staleAt: number; isWhole: boolean }
    | undefined;
  let last: Weather = { state: 'waiting', forecast: null, updatedAt: null, problem: null };

  function stateAt(now: number): Weather['state'] {
    return shown && covers(shown.forecast, now) ? stateOf(shown.forecast, now, shown.staleAt) : 'waiting';
  }

  return {
    channel: () => shown?.channel,
    async show(channel, region, isUrgent = false) {
      const snapshot = channel.latest();
      if (!snapshot || (shown?.snapshot === snapshot && (shown.isWhole || isUrgent))) return;
      const isUnchanged = shown?.isWhole === true && shown.snapshot.samples === snapshot.samples;
      const fill = () =>
        isUrgent
          ? sketch(region, snapshot, clock.now(), signal)
          : forecastFrom(region, snapshot, { earlier: channel.earlier(), signal });
      const forecast = shown && isUnchanged ? shown.forecast : await fill();
      shown = {
        channel,
        snapshot,
        forecast,
        isWhole: isUnchanged || !isUrgent,
        staleAt: staleAt(snapshot, channel.plan),
      };
    },
    invalidate() {
      if (shown) shown.isWhole = false;
    },
    weather(problem) {
      const state = stateAt(clock.now());
      const forecast = state === 'waiting' ? null : (shown?.forecast ?? null);
      if (state !== last.state || forecast !== last.forecast || problem?.message !== last.problem?.message) {
        last = { state, forecast, updatedAt: shown?.forecast.fetchedAt ?? null, problem };
      }
      return last;
    },
    changesIn() {
      const moments = shown ? [shown.forecast.validFrom, shown.staleAt + 1, shown.forecast.validUntil + 1] : [];
      return Math.min(...moments.map((time) => time - clock.now()).filter((wait) => wait > 0));
    },
  };
}
