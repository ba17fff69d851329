import type { Position, Region } from '../../region/region.ts';
import type { BuiltInProvider } from '../providers/built-in.ts';
import { dropImpossible } from '../providers/plausible.ts';
import type { Report } from '../providers/provider.ts';
import { ProviderError } from '../providers/provider-error.ts';
import { QUANTITIES, type SamplePoint, type Samples } from '../samples.ts';
import { type BatchRun, runBatches } from './batches.ts';
import { coverWithBoxes } from './town-boxes.ts';
import { type Survey, surveyTowns } from './towns.ts';

/** A refresh under way. It outlives a failure, so that the next try asks only for what is missing. */
export interface Harvest {
  startedAt: number;
  round: number;
  reports: Report[];
  survey?: Survey;
  /** Point queries that are wanted, and that have been answered. */
  wanted: number;
  answered: number;
}

export interface HarvestRun extends Omit<BatchRun<SamplePoint>, 'items' | 'batchSize' | 'request'> {
  provider: BuiltInProvider;
  region: Region;
  /** The most calls for the whole harvest. */
  calls: number;
  asksForTowns: boolean;
  onReport(): Promise<void>;
}

/** `begun` holds the points that a refresh had reached when its process ended. */
export function newHarvest(startedAt: number, round: number, begun?: Samples): Harvest {
  return { startedAt, round, reports: begun ? [begun] : [], wanted: 0, answered: begun?.points.length ?? 0 };
}

export function pointsIn({ reports }: Harvest): number {
  return reports.reduce((sum, { points }) => sum + points.length, 0);
}

/** From 0 to 1. Towns count as points. */
export function shareDone({ wanted, answered, survey }: Harvest): number {
  const towns = survey?.towns?.points.length ?? 0;
  return wanted === 0 ? 0 : (answered + towns) / (wanted + towns);
}

/** Checks what a provider from outside this package may get wrong, and drops impossible values. */
function checked(report: Report, { name }: BuiltInProvider): Report {
  const { points, times, values } = report;
  const isWhole = QUANTITIES.every((quantity) => values[quantity]?.length === points.length * times.length);
  if (!isWhole || times.length === 0 || !times.every((time, step) => time > (times[step - 1] ?? -Infinity))) {
    const remedy = 'It must give rising times, and a value (or NaN) for each quantity, point and time.';
    throw new ProviderError('data', `The samples from ${name} are malformed.`, remedy);
  }
  dropImpossible(report);
  return report;
}

async function survey(harvest: Harvest, run: HarvestRun): Promise<void> {
  const { towns } = run.provider;
  if (!towns?.radiusKm || !run.asksForTowns || harvest.reports.length > 0) return;
  const boxes = coverWithBoxes(run.region, towns.mostSquareDegrees);
  // On a map of a continent the boxes alone would use up the budget.
  if (boxes.length > run.calls / 2) return;
  harvest.survey = await surveyTowns(towns, boxes, run.region, run.session, run.clock);
  if (!harvest.survey.towns) return;
  harvest.reports.push(harvest.survey.towns);
  await run.onReport();
}

async function missingPoints(harvest: Harvest, { region, calls }: HarvestRun): Promise<SamplePoint[]> {
  const { gaps = region, towns, calls: boxCalls = 0 } = harvest.survey ?? {};
  const { choosePoints } = await import('../estimate/choose-points.ts');
  const count = calls - boxCalls;
  const hasGaps = count > 0 && gaps.lit.includes(1);
  const chosen = hasGaps ? await choosePoints(gaps, count, { covered: towns?.points, round: harvest.round }) : [];
  const nameOf = ({ lat, lon }: Position) => `${lat} ${lon}`;
  harvest.wanted = chosen.length;
  if (harvest.answered === 0) return chosen;
  const had = new Set(harvest.reports.flatMap(({ points }) => points.map(nameOf)));
  return chosen.filter((point) => !had.has(nameOf(point))).slice(0, Math.max(chosen.length - harvest.answered, 0));
}

/** Adds what is missing to `harvest`. Throws a ProviderError when that is cut short. */
export async function gather(harvest: Harvest, run: HarvestRun): Promise<void> {
  const { provider, session } = run;
  async function request(points: SamplePoint[]): Promise<void> {
    const cost = Math.max(points.length, 1);
    harvest.reports.push(
      await session.call(cost, async (context) => checked(await provider.fetch(points, context), provider)),
    );
    harvest.answered += cost;
    await run.onReport();
  }

  if (provider.batchSize === 0) {
    harvest.wanted = 1;
    return runBatches({ ...run, items: ['everything'], batchSize: 1, request: () => request([]) });
  }
  await survey(harvest, run);
  const items = await missingPoints(harvest, run);
  await runBatches({ ...run, items, batchSize: provider.batchSize, request });
}
