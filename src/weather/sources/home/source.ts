import * as z from 'zod';
import { DAY, HOUR, MINUTE } from '../../../base/clock.ts';
import { rounded } from '../../../base/numbers.ts';
import type { Position, Region } from '../../../region/region.ts';
import { CallBudget, serverKey } from '../../budget/calls.ts';
import { Session } from '../../budget/session.ts';
import { LatestReply } from '../../cache/latest-reply.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { CHECK_COVERAGE, FetchError } from '../../fetch-error.ts';
import type { HomeStep } from '../../model/home.ts';
import { PRECIPITATION_KINDS } from '../../model/precipitation.ts';
import type { ExtraResult, Wishes } from '../../results.ts';
import type { OpenSource, Source } from '../../source.ts';
import { type Plan, planFallback, planProvider } from '../points/plan.ts';
import { type FetchWeek, HOURS_BACK, weekFrom } from './services.ts';

/** JSON writes NaN as null. */
const measure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);

const step = z.object({
  from: z.number(),
  until: z.number(),
  temperature: measure,
  feelsLike: measure,
  cloudCover: measure,
  windSpeed: measure,
  precipitation: measure,
  kind: z.enum(PRECIPITATION_KINDS).optional(),
  hasThunder: z.boolean(),
  hasFog: z.boolean(),
});

const FORMAT = { kind: 'home', version: 1, content: z.array(step), gap: 4 * HOUR };
const LIFETIME = DAY;
/** About a kilometre, which is finer than the models, and does not tell a provider the house. */
const POSITION_DECIMALS = 2;

interface HomeOptions {
  plan: Plan;
  fetchWeek: FetchWeek;
  home: Position;
  region: Region;
  isWanted(wishes: Wishes): boolean;
}

/** The week at home, from one provider. */
class HomeSource implements Source {
  readonly title: string;
  private readonly options: HomeOptions;
  private readonly deps: Dependencies;
  private readonly position: Position;
  private readonly budget: CallBudget;
  private readonly reply: LatestReply<HomeStep[]>;
  private latest: Extract<ExtraResult, { kind: 'home' }>['latest'];

  constructor(options: HomeOptions, deps: Dependencies) {
    const { plan, home } = options;
    const { service } = plan;
    this.title = `The week from ${service.name}`;
    this.options = options;
    this.deps = deps;
    this.position = { lat: rounded(home.lat, POSITION_DECIMALS), lon: rounded(home.lon, POSITION_DECIMALS) };
    const key = serverKey(service, `${this.position.lat},${this.position.lon}`, service.model ?? '');
    this.reply = new LatestReply(FORMAT, key, deps);
    this.budget = CallBudget.of(service, plan.allowance, deps);
    this.budget.reserve({ calls: 1, schedule: this.reply.schedule });
  }

  async load(): Promise<void> {
    await this.reply.load();
    this.showReply();
  }

  dueIn(wishes: Wishes): number {
    return wishes.hasWeather && this.options.isWanted(wishes) ? this.reply.dueIn() : Infinity;
  }

  retryPauses(): [number, number] {
    return [MINUTE / 2, 30 * MINUTE];
  }

  async fetch(): Promise<undefined> {
    const { budget, deps, position } = this;
    const { plan, fetchWeek, region } = this.options;
    const now = deps.clock.now();
    await budget.ledger.sync();
    // What the scheduled runs need is never touched, however often this fails.
    if (budget.spare() < 1) throw budget.usedUp();
    const session = new Session(budget, deps, { isExtra: true });
    const steps = await session
      .callOnce(({ get }) => fetchWeek({ get, position, region, now, compute: deps.compute }))
      .finally(() => session.close());
    if (!steps.some(({ until, temperature }) => until > now && !Number.isNaN(temperature))) {
      throw new FetchError('data', `${budget.name} has no weather for the days ahead at home.`, CHECK_COVERAGE);
    }
    // OpenWeather tells nothing of the past, so the earlier part of today comes from earlier replies.
    const earlier = this.reply.held?.content.filter(
      ({ until }) => until <= steps[0]!.from && until > now - HOURS_BACK * HOUR,
    );
    await this.reply.keep([...(earlier ?? []), ...steps], plan.service.source.simulated);
    this.showReply();
  }

  result(): ExtraResult {
    return { kind: 'home', latest: this.latest, serviceTime: this.budget.ledger.serviceClock.now() };
  }

  private showReply(): void {
    const { held } = this.reply;
    const { source } = this.options.plan.service;
    this.latest = held && {
      content: { position: this.position, steps: held.content, source },
      lapsesAt: held.fetchedAt + LIFETIME,
    };
  }
}

/** The week from the provider, or from the fallback. Undefined where that one has none to give. */
function openWeek(role: 'provider' | 'fallback', region: Region, demand: Demand, deps: Dependencies) {
  const { home } = demand;
  const { provider, fallback } = demand.settings;
  const fromProvider = demand.provider ? undefined : weekFrom(provider);
  const fetchWeek = role === 'provider' ? fromProvider : fallback && weekFrom(fallback);
  const plan = (role === 'provider' ? planProvider : planFallback)(region, demand);
  if (!home || !fetchWeek || !plan) return undefined;
  const isOnlyChoice = !fromProvider && !plan.service.source.simulated;
  const isWanted = ({ roles }: Wishes) => isOnlyChoice || roles.includes(role);
  return new HomeSource({ plan, fetchWeek, home, region, isWanted }, deps);
}

export const openWeekFromProvider: OpenSource = (...map) => openWeek('provider', ...map);
export const openWeekFromFallback: OpenSource = (...map) => openWeek('fallback', ...map);
