import type { Region } from '../../region/region.ts';
import { createDemo } from '../providers/demo.ts';
import type { ProviderError } from '../providers/provider-error.ts';
import { makePlan } from '../quota/plan.ts';
import type { Planned } from '../quota/planned.ts';
import { type Channel, openChannel } from '../refresh/channel.ts';
import { bestChannel } from '../refresh/channels.ts';
import type { Surroundings } from '../refresh/surroundings.ts';
import { speaksFor } from '../snapshot.ts';
import { createTrack, type Track } from './track.ts';

/** The provider, its fallback and the offline demo: which of them to ask, and which to show. */
export interface LineUp {
  main: Track;
  /** The configured ones, which have a cache. */
  channels: Channel[];
  /** Those worth refreshing at present, the most pressing first. */
  wanted(): Track[];
  best(): Channel | undefined;
  /** The configured track that is delivering, given the channel on show. */
  inUse(shown: Channel | undefined): Track;
  /** What to tell the user. A fallback that delivers real weather leaves nothing to tell. */
  fault(shown: Channel | undefined): ProviderError | undefined;
  sayWhatShows(channel: Channel, before: Channel | undefined): void;
}

export function createLineUp(
  planned: Planned[],
  region: Region,
  demoWhenOffline: boolean,
  world: Surroundings,
): LineUp {
  const { clock, log } = world;
  const trackOf = ({ provider, plan }: Planned) =>
    createTrack(openChannel(provider, plan, region.gridId, world), world);
  const tracks = planned.map(trackOf);
  const [main, fallback] = tracks as [Track, Track?];
  const channels = tracks.map(({ channel }) => channel);
  let demo: Track | undefined;

  function offlineDemo(): Track | undefined {
    if (!demoWhenOffline || bestChannel(channels, clock.now())) demo = undefined;
    else if (!demo && main.fault()) {
      const provider = createDemo();
      demo = trackOf({ provider, plan: makePlan(provider, region, { quotaPercent: 100 }) });
    }
    return demo;
  }

  const inUse = (shown: Channel | undefined) => (fallback && shown === fallback.channel ? fallback : main);

  return {
    main,
    channels,
    inUse,
    wanted: () => [offlineDemo(), main, main.isDown() ? fallback : undefined].filter((track) => track !== undefined),
    best() {
      const isMainWell = !main.fault() && main.dueIn() > 0 && speaksFor(main.channel.latest(), clock.now());
      return isMainWell ? main.channel : bestChannel(demo ? [...channels, demo.channel] : channels, clock.now());
    },
    fault(shown) {
      const track = inUse(shown);
      const isCovered = track !== main && !track.fault() && !track.channel.provider.source.simulated;
      return isCovered ? undefined : main.fault();
    },
    sayWhatShows(channel, before) {
      const { name, source } = channel.provider;
      if (channel === main.channel) {
        if (before) log.info(`Showing the weather from ${name}.`);
      } else if (source.simulated) log.warn('DEMO: showing simulated weather until live weather arrives.');
      else log.info(`Showing the weather from ${name}, the fallback.`);
    },
  };
}
