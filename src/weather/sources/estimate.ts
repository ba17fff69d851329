import { messageOf } from '../../base/errors.ts';
import { FetchError } from '../fetch-error.ts';
import { lengthOf } from '../model/series.ts';
import type { EstimateResult, Wishes } from '../results.ts';
import type { OpenSource } from '../source.ts';

/** Fills every pixel from the points that `compose` has chosen. It holds nothing while a grid makes the map. */
export const openEstimate: OpenSource = (_region, _demand, { compute }) => {
  let latest: EstimateResult['latest'];

  // Heights arrive over days, and the map is filled again only once they are complete.
  const isDone = ({ estimateFrom, hasAllHeights }: Wishes) =>
    estimateFrom?.snapshot.samples === latest?.points.snapshot.samples &&
    (!latest || latest.hasAllHeights === hasAllHeights);

  return {
    title: 'The estimate between the points',
    // A large map needs tens of megabytes while it is made.
    takesTurns: true,
    dueIn: (wishes) => (isDone(wishes) ? Infinity : 0),
    result: () => ({ kind: 'estimate', latest }),
    async fetch({ publish }) {
      const { estimateFrom: points, region, hasAllHeights } = publish();
      if (!points) {
        latest = undefined;
        return;
      }
      const { samples, source, validFrom, validUntil, fetchedAt, airIndex } = points.snapshot;
      const fields = await compute('fillCompactFields', region, samples, points.earlier).catch((error) => {
        const cause = `The weather cannot be made into a map: ${messageOf(error)}.`;
        throw new FetchError('data', cause, 'If this lasts, choose a smaller map, or set provider.maxPoints.');
      });
      const { times } = samples;
      const pixelCount = lengthOf(fields.temperature) / times.length;
      const forecast = { gridId: region.gridId, pixelCount, times, fields, validFrom, validUntil, fetchedAt, source };
      latest = { points, forecast: { ...forecast, airIndex }, hasAllHeights };
    },
  };
};
