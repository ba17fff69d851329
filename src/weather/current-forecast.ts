import type { Grid } from './cache/grids.ts';
import type { Snapshot } from './cache/snapshots.ts';
import { sketch } from './estimate/sketch.ts';
import { covers, type Forecast, stateOf, type Weather, withCredits } from './model/forecast.ts';
import type { Dependencies } from './source.ts';
import { HEIGHTS_CREDITS, type Heights } from './sources/heights.ts';
import type { ProviderClient } from './sources/points/client.ts';
import { overdueAt } from './sources/points/plan.ts';

interface ShownPoints {
  kind: 'points';
  client: ProviderClient;
  snapshot: Snapshot;
  forecast: Forecast;
  hadAllHeights: boolean;
  /** When refreshes count as missed, or the weather itself as old, whichever is first. */
  staleAt: number;
}

interface ShownGrid {
  kind: 'grid';
  grid: Grid;
  forecast: Forecast;
  staleAt: number;
}

/** The forecast on show, made from the sources' data, and what the passing of time makes of it. */
export function createCurrentForecast(heights: Heights, { clock, compute, signal }: Dependencies) {
  let shown: ShownPoints | ShownGrid | undefined;
  const shownPoints = () => (shown?.kind === 'points' ? shown : undefined);

  async function estimate(client: ProviderClient, snapshot: Snapshot): Promise<Forecast> {
    const { samples, source, validFrom, validUntil, fetchedAt } = snapshot;
    const fields = await compute('fillFields', heights.region(), samples, client.earlier());
    const { times } = samples;
    const pixelCount = fields.temperature.length / times.length;
    return { gridId: heights.region().gridId, pixelCount, times, fields, validFrom, validUntil, fetchedAt, source };
  }

  async function forecastOf(client: ProviderClient, snapshot: Snapshot, isSketch: boolean): Promise<Forecast> {
    const region = heights.region();
    const forecast = isSketch ? await sketch(region, snapshot, clock.now(), signal) : await estimate(client, snapshot);
    const credits = region.elevation.some(Number.isFinite) ? HEIGHTS_CREDITS : [];
    return { ...forecast, staleAt: client.staleAt(snapshot), source: withCredits(forecast.source, credits) };
  }

  return {
    /** Whose points are on show, if points are. */
    client: () => shownPoints()?.client,
    /** The grid on show, if one is. */
    grid: () => (shown?.kind === 'grid' ? shown.grid : undefined),

    showGrid(grid: Grid, staleAt: number): void {
      if (shown?.kind === 'grid' && shown.grid === grid) return;
      const source = withCredits(
        grid.forecast.source,
        grid.wantsHeights && grid.heightCount > 0 ? HEIGHTS_CREDITS : [],
      );
      shown = { kind: 'grid', grid, forecast: { ...grid.forecast, staleAt, source }, staleAt };
    },

    /** For a grid that has turned out to be wrong, when there is nothing to take its place. */
    clear(): void {
      shown = undefined;
    },

    /** Fills the map from a client's latest snapshot, unless that is on show. `isUrgent` settles for a sketch. */
    async update(client: ProviderClient, isUrgent = false): Promise<void> {
      const snapshot = client.latest();
      const before = shownPoints();
      if (!snapshot || (isUrgent && before?.snapshot === snapshot)) return;
      const hadAllHeights = heights.missing() === 0;
      const isSame =
        before?.snapshot.samples === snapshot.samples &&
        !before.forecast.isSketch &&
        before.hadAllHeights === hadAllHeights;
      const forecast = before && isSame ? before.forecast : await forecastOf(client, snapshot, isUrgent);
      const staleAt = Math.min(client.staleAt(snapshot), overdueAt(snapshot, client.plan));
      shown = { kind: 'points', client, snapshot, forecast, hadAllHeights, staleAt };
    },

    /** Its state now, given the moment that it must cover. */
    weather(time: number): Omit<Weather, 'problem'> {
      const updatedAt = shown?.forecast.fetchedAt ?? null;
      if (!shown || !covers(shown.forecast, time)) return { state: 'waiting', forecast: null, updatedAt };
      const { forecast, staleAt } = shown;
      return { state: stateOf({ source: forecast.source, staleAt }, clock.now()), forecast, updatedAt };
    },

    /** Milliseconds until time alone changes `weather`. */
    changesIn(): number {
      const moments = shown ? [shown.forecast.validFrom, shown.staleAt + 1, shown.forecast.validUntil + 1] : [];
      return Math.min(...moments.map((time) => time - clock.now()).filter((wait) => wait > 0));
    },
  };
}
