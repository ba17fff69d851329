import type { WeatherProblem } from '../feed.ts';
import { ProviderError } from '../providers/provider-error.ts';
import { type Snapshot, speaksFor } from '../snapshot.ts';
import type { Channel } from './channel.ts';

/** The channel with the best weather for `time`: real before simulated, whole before partial, new before old. */
export function bestChannel(channels: Channel[], time: number): Channel | undefined {
  const rank = ({ source, isComplete }: Snapshot) => (source.simulated ? 0 : 2) + Number(isComplete);
  const better = (a: Snapshot, b: Snapshot) => rank(b) - rank(a) || b.fetchedAt - a.fetchedAt;
  return channels
    .filter((channel) => speaksFor(channel.latest(), time))
    .sort((a, b) => better(a.latest()!, b.latest()!))[0];
}

/** The fault of a channel whose weather is in order, but for other hours than the present. */
export function outOfTimeFault(
  { provider }: Channel,
  { validFrom, validUntil }: Snapshot,
  remedy?: string,
): ProviderError {
  const [from, until] = [validFrom, validUntil].map((time) =>
    new Date(time).toISOString().slice(0, 16).replace('T', ' '),
  );
  const suspect = provider.batchSize === 0 ? 'that the site is still being published' : 'the refresh schedule';
  const cause = `The weather from ${provider.name} covers only ${from} to ${until} UTC.`;
  return new ProviderError('data', cause, remedy ?? `Check the system clock, and ${suspect}.`);
}

export function problemOf({ kind, message, remedy }: ProviderError): WeatherProblem {
  return { kind, message: `${message} ${remedy}` };
}
