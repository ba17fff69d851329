import * as z from 'zod';
import { DAY, HOUR, MINUTE } from '../../../base/clock.ts';
import { countLit, type Position, type Region } from '../../../region/region.ts';
import { CallBudget, type Need, serverKey } from '../../budget/calls.ts';
import type { Schedule } from '../../budget/schedule.ts';
import { Session } from '../../budget/session.ts';
import { LatestReply } from '../../cache/latest-reply.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { FetchError } from '../../fetch-error.ts';
import { type AirIndex, usualAirIndex } from '../../model/air.ts';
import type { MoreFields } from '../../model/forecast.ts';
import { emptySamples, mergeSamples, type Samples } from '../../model/samples.ts';
import type { FieldsResult, Wishes } from '../../results.ts';
import type { OpenSource, Source, Turn } from '../../source.ts';
import { runBatches } from '../points/batches.ts';
import { allowanceOf } from '../points/plan.ts';
import { createOpenMeteo } from '../points/providers/open-meteo.ts';
import { AIR_SHARE, originOfAir, payerForAir } from './account.ts';
import { AIR_CREDITS, createAirService, type Hours } from './service.ts';

const TITLE = 'Air quality';
const MOST_POINTS = 200;
const BATCH_SIZE = 100;
const HOURS_AHEAD = 54;
const MOST_HOURS_AHEAD = 7 * 24 - 1;
/** Smoke and dust can arrive unforeseen, so an old forecast is not shown to its end. */
const LIFETIME = DAY;

const readings = z
  .object({
    points: z.array(z.object({ lat: z.number(), lon: z.number() })).min(1),
    times: z.array(z.number()).min(1),
    /** At `[step * points.length + point]`. */
    values: z.array(z.number().nullable()),
  })
  .refine(({ points, times, values }) => values.length === points.length * times.length);

/** The models behind it run once or twice a day. */
const FORMAT = { kind: 'air', version: 1, content: readings, gap: 6 * HOUR };

function hoursWanted(now: number, time = now): Hours {
  const offset = time / HOUR - Math.floor(now / HOUR);
  const hoursAhead = Math.min(Math.max(HOURS_AHEAD, Math.ceil(offset)), MOST_HOURS_AHEAD);
  return { hoursBack: Math.max(1, Math.ceil(1 - offset)), hoursAhead };
}

/** The budget that air quality is booked in, and the calls that one map may have of it on each run. */
function planAir(region: Region, demand: Demand, usual: Schedule, deps: Dependencies) {
  const payer = payerForAir(demand);
  const openMeteo = createOpenMeteo(payer ?? {});
  const limits = payer?.limits ?? openMeteo.limits ?? {};
  const { quotaPercent } = payer ?? demand.settings.provider;
  const share = allowanceOf(limits, (quotaPercent * AIR_SHARE) / demand.maps.length);
  // A command that has no cache fetches on every run.
  const schedule = demand.schedule ?? usual;
  const affordable = Math.min(share.day / (schedule.runsPerDay + 1), share.hour / schedule.runsInBusiestHour);
  const wanted = Math.min(MOST_POINTS, countLit(region), payer?.maxPoints ?? Infinity);
  const need: Need = { calls: Math.max(Math.floor(Math.min(wanted, affordable)), 1), schedule };
  return { need, budget: CallBudget.of(openMeteo, allowanceOf(limits, quotaPercent), deps) };
}

/** Air quality at points of one map, and from them at every pixel. */
class AirSource implements Source {
  readonly title = TITLE;
  readonly introduction: string | undefined;
  /** Otherwise each map would count on the same spare calls. */
  readonly takesTurns = true;
  private readonly region: Region;
  private readonly demand: Demand;
  private readonly deps: Dependencies;
  private readonly index: AirIndex;
  private readonly service: ReturnType<typeof createAirService>;
  private readonly reply: LatestReply<z.output<typeof readings>>;
  /** Undefined for the demo. */
  private readonly plan: ReturnType<typeof planAir> | undefined;
  private latest: FieldsResult['latest'];
  private hasFetched = false;

  constructor(region: Region, demand: Demand, deps: Dependencies) {
    const { air } = demand.settings;
    this.region = region;
    this.demand = demand;
    this.deps = deps;
    this.index = air?.index ?? usualAirIndex(region);
    this.service = createAirService(air?.url, this.index, payerForAir(demand));
    this.reply = new LatestReply(FORMAT, serverKey(this.service, region.gridId, this.index), deps);
    if (originOfAir(demand) === 'demo') return;
    this.plan = planAir(region, demand, this.reply.schedule, deps);
    const { need, budget } = this.plan;
    budget.reserve(need);
    this.introduction = `${TITLE}: ${need.calls} points, for ${need.calls * need.schedule.runsPerDay} more calls a day to ${budget.name}.`;
  }

  async load(): Promise<void> {
    if (this.plan) await this.reply.load();
  }

  dueIn({ hasWeather }: Wishes): number {
    // It is only shown with the weather, which must not wait for the minute's calls because of it.
    if (!hasWeather || (this.demand.isOneOff && this.hasFetched)) return Infinity;
    return this.isCacheUnused() || this.missesRequestedTime() ? 0 : this.reply.dueIn();
  }

  retryPauses(): [number, number] {
    return [MINUTE / 2, 30 * MINUTE];
  }

  async fetch({ failure, publish }: Turn): Promise<undefined> {
    if (this.isCacheUnused()) {
      await this.fillMap();
      publish();
    }
    if (this.reply.dueIn() > 0 && !this.missesRequestedTime()) return;
    this.hasFetched = true;
    const { points, times, values } = await (this.plan ? this.ask(this.plan, failure?.count) : this.simulate());
    const content = {
      points: points.map(({ lat, lon }) => ({ lat, lon })),
      times,
      values: Array.from(values.airQuality, (value) => (Number.isNaN(value) ? null : Math.round(value))),
    };
    await this.reply.keep(content, !this.plan);
    await this.fillMap();
  }

  result(): FieldsResult {
    return { kind: 'fields', latest: this.latest };
  }

  private isCacheUnused(): boolean {
    return this.reply.held !== undefined && !this.latest;
  }

  private missesRequestedTime(): boolean {
    const { time } = this.demand;
    const times = this.reply.held?.content.times;
    return time !== undefined && times !== undefined && (time < times[0]! || time > times.at(-1)!);
  }

  private async simulate(): Promise<Samples> {
    const { clock, compute } = this.deps;
    const { hoursBack, hoursAhead } = hoursWanted(clock.now(), this.demand.time);
    const first = Math.floor(clock.now() / HOUR) - hoursBack;
    const times = Array.from({ length: hoursBack + 1 + hoursAhead }, (_, step) => (first + step) * HOUR);
    return compute('demoAir', await compute('choosePoints', this.region, MOST_POINTS), times, this.index);
  }

  private async ask({ budget, need }: ReturnType<typeof planAir>, failedRuns?: number): Promise<Samples> {
    const { deps } = this;
    await budget.ledger.sync();
    // What the scheduled runs need is never touched, however often this fails.
    const mostCalls = Math.floor(Math.min(need.calls, budget.spare(), budget.ledger.left('hour')));
    if (mostCalls < need.calls / 2) throw budget.usedUp();
    const items: Position[] = await deps.compute('choosePoints', this.region, mostCalls);
    const hours = hoursWanted(deps.clock.now(), this.demand.time);
    const session = new Session(budget, deps, { mostCalls, isExtra: true });
    const parts: Samples[] = [];
    const request = async (points: Position[]) => {
      parts.push(await session.call(points.length, (requests) => this.service.fetch(points, hours, requests)));
    };
    const run = { session, items, batchSize: BATCH_SIZE, firstTries: 1, failedRuns, request };
    await runBatches(run, deps).finally(() => session.close());
    // A few points would paint the whole map with the air of a few places.
    if (parts.flatMap(({ points }) => points).length >= items.length / 2) return mergeSamples(parts);
    if (session.hasRunOut) throw budget.usedUp();
    throw new FetchError('data', `${this.service.name} answered for too little of the map.`, 'Try again later.');
  }

  private async fillMap(): Promise<void> {
    const { fetchedAt, content } = this.reply.held!;
    const { points, times, values } = content;
    const samples = emptySamples(points, times);
    samples.values.airQuality.set(values.map((value) => value ?? Number.NaN));
    const fields = await this.deps.compute('fillCompactFields', this.region, samples, [], ['airQuality']);
    const more: MoreFields = { times, fields, airIndex: this.index, credits: this.plan ? AIR_CREDITS : [] };
    this.latest = { content: more, lapsesAt: fetchedAt + LIFETIME };
  }
}

/** A source that asks nobody, and says why if the map has no air quality. */
function idleSource(cause: string, remedy: string): Source {
  const result: FieldsResult = { kind: 'fields', faultIfMissing: new FetchError('data', cause, remedy) };
  return { title: TITLE, dueIn: () => Infinity, fetch: async () => undefined, result: () => result };
}

export const openAir: OpenSource = (region, demand, deps) => {
  const origin = originOfAir(demand);
  if (origin === 'site') {
    const remedy = "Add air to that site's layers, or set air.url here to fetch it yourself.";
    return idleSource('The site that is followed has no air quality.', remedy);
  }
  if (origin === 'service' && demand.onlyGivenAddresses && !demand.settings.air?.url) {
    return idleSource('Air quality is not fetched while WEATHERGRID_PROVIDER_URL is set.', 'Set air.url too.');
  }
  return new AirSource(region, demand, deps);
};
