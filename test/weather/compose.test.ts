import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { compose } from '../../src/weather/compose.ts';
import { FetchError } from '../../src/weather/fetch-error.ts';
import { creditsOf, withoutFineRain } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { gridOf } from './rig.ts';

const NOW = Date.parse('2026-01-15T12:10:00Z');
const region = gridOf(2, 1);
const hoursFrom = (time) => Array.from({ length: 31 }, (_, step) => (Math.floor(time / HOUR) + step) * HOUR);
const spanOf = (times) => ({ validFrom: times[0], validUntil: times.at(-1) });
const failed = (count, kind = 'network') => ({
  failure: { fault: new FetchError(kind, 'It is down.', 'Wait.'), count },
});

function forecastOf(credit, fetchedAt, celsius = 5) {
  const times = hoursFrom(fetchedAt);
  const fields = { temperature: new Float32Array(2 * times.length).fill(celsius) };
  const source = { credit, link: '', simulated: credit === 'stand-in' };
  return { pixelCount: 2, times, fields, fetchedAt, source, ...spanOf(times) };
}

/** Points of 5 °C that were fetched `age` ago, on an hourly schedule. With `age: null` there are none. */
function points(role, { age = 0, isWhole = true, failure, serviceTime, quantity = 'temperature' } = {}) {
  const { times, source, fetchedAt } = forecastOf(role, NOW - age);
  const samples = emptySamples([{ lat: region.lat[0], lon: region.lon[0] }], times);
  samples.values[quantity].fill(5);
  const snapshot = { samples, source, fetchedAt, checkedAt: fetchedAt, isComplete: true, ...spanOf(times) };
  const latest = { role, snapshot, isWhole, dueAt: fetchedAt + HOUR, overdueAt: fetchedAt + 2 * HOUR };
  const plan = { service: { name: role, kind: role === 'stand-in' ? 'demo' : 'points' } };
  return {
    title: role,
    failure,
    result: { kind: 'points', role, plan, serviceTime, latest: age === null ? undefined : latest },
  };
}

function grid({ age = 0, celsius = 5, failure, serviceTime, wantsHeights = false } = {}) {
  const held = { model: 'dwd_icon', wantsHeights, forecast: forecastOf('grid', NOW - age, celsius) };
  const latest = age === null ? undefined : { grid: held, overdueAt: NOW - age + 5 * HOUR };
  return { title: 'grid', failure, result: { kind: 'grid', latest, isInReach: true, serviceTime } };
}

function rain({ age = 0, failure, serviceTime } = {}) {
  const latest = { seenUntil: NOW - age, steps: [{ time: NOW - age }] };
  return { title: 'Radar', failure, result: { kind: 'rain', credit: { credit: 'radar' }, latest, serviceTime } };
}

const situationOf = ({ now = NOW, isWatched = true, ...demand } = {}) => ({
  demand: { shown: ['temperature'], ...demand },
  region,
  now,
  isWatched,
});

/** Composes as the runner does: once to learn which points to estimate from, and again with that estimate. */
function settled(reports, situation = situationOf()) {
  const from = compose(reports, situation).wishes.estimateFrom;
  const latest = from && { points: from, forecast: forecastOf(from.role, from.snapshot.fetchedAt) };
  const all = [...reports, { title: 'estimate', result: { kind: 'estimate', latest } }];
  return { all, ...compose(all, situation) };
}

const provider = (options) => points('provider', options);
const none = { age: null };
const DOWN = 'It is down';
const DAYS_ON = { serviceTime: NOW + 3 * DAY };

// biome-ignore format: a row for each case
test.each([
  // What the sources hold                                                                     State      On show      Problem
  ['nothing yet', [provider(none)],                                                            'waiting', '',          null],
  ['nothing, and a fault', [provider({ ...none, ...failed(1) })],                              'waiting', '',          DOWN],
  ['new points', [provider()],                                                                 'fresh',   'provider',  null],
  ['one missed refresh', [provider({ age: 2 * HOUR, ...failed(9) })],                          'fresh',   'provider',  DOWN],
  ['two missed refreshes', [provider({ age: 2 * HOUR + 1, ...failed(9) })],                    'stale',   'provider',  DOWN],
  ['points past their end', [provider({ age: 2 * DAY, ...failed(9) })],                        'waiting', '',          DOWN],
  ['points that lack a layer', [provider({ quantity: 'pressure' })],                           'fresh',   'provider',  'gives no temperature'],
  ['a newer fallback', [provider({ age: HOUR, ...failed(2) }), points('fallback')],            'fresh',   'fallback',  null],
  ['a fallback that fails too', [provider({ age: HOUR, ...failed(2) }), points('fallback', failed(1))], 'fresh', 'fallback', DOWN],
  ['a provider that is well again', [provider({ age: MINUTE }), points('fallback')],           'fresh',   'provider',  null],
  ['a fallback with the layer', [provider({ quantity: 'pressure' }), points('fallback', { age: MINUTE })], 'fresh', 'fallback', null],
  ['only the stand-in', [provider({ ...none, ...failed(1) }), points('stand-in')],             'demo',    'stand-in',  DOWN],
  ['old points and the stand-in', [provider({ age: DAY, ...failed(1) }), points('stand-in')],  'stale',   'provider',  DOWN],
  ['a grid that agrees', [provider(), grid({ celsius: 8 })],                                   'fresh',   'grid',      null],
  ['a grid that disagrees', [provider(), grid({ celsius: 17 })],                               'fresh',   'provider',  null],
  ['a grid while points fail', [provider({ age: 3 * HOUR, ...failed(9) }), grid()],            'fresh',   'grid',      null],
  ['an aged grid and few points', [provider({ isWhole: false }), grid({ age: 5 * HOUR - MINUTE })], 'fresh', 'grid',   null],
  ['an aged grid and all points', [provider(), grid({ age: 5 * HOUR - MINUTE })],              'fresh',   'provider',  null],
  ['an overdue grid and few points', [provider({ isWhole: false }), grid({ age: 6 * HOUR })],  'fresh',   'provider',  null],
  ['an overdue grid and old points', [provider({ age: 3 * HOUR, ...failed(9) }), grid({ age: 6 * HOUR })], 'stale', 'grid', DOWN],
  ['an overdue grid and the stand-in', [provider({ ...none, ...failed(9) }), points('stand-in'), grid({ age: 6 * HOUR })], 'stale', 'grid', DOWN],
  ["points that are old by the provider's clock", [provider(DAYS_ON)],                         'stale',   'provider',  'clock is over half an hour behind'],
  ["a grid that is old by the provider's clock", [provider(DAYS_ON), grid()],                  'stale',   'grid',      'clock is over half an hour behind'],
  ["a grid that is old by the bucket's clock", [provider({ ...none, ...failed(1) }), grid(DAYS_ON)], 'stale', 'grid',  DOWN],
  ['a clock that is ahead', [provider({ serviceTime: NOW - 5 * HOUR })],                       'fresh',   'provider',  'clock is over half an hour ahead'],
  ['rain over points', [provider(), rain({ age: 30 * MINUTE })],                               'fresh',   'provider radar', null],
  ['rain over a grid, its next poll failed', [provider(), grid(), rain(failed(1))],            'fresh',   'grid radar', null],
  ['old rain', [provider(), rain({ age: 31 * MINUTE })],                                       'fresh',   'provider',  null],
  ['rain from the future', [provider(), rain({ age: -11 * MINUTE })],                          'fresh',   'provider',  null],
  ["rain that is old by its service's clock", [provider(), rain(DAYS_ON)],                     'fresh',   'provider',  null],
  ['rain with nothing under it', [provider(none), rain()],                                     'waiting', '',          null],
])('%s', (_, reports, state, onShow, problem) => {
  const { weather } = settled(reports);
  const credits = weather.forecast ? creditsOf(weather.forecast.source) : [];
  expect([weather.state, credits.map(({ credit }) => credit).join(' ')]).toEqual([state, onShow]);
  expect(weather.problem?.message ?? null).toEqual(problem && expect.stringContaining(problem));
});

// biome-ignore format: a row for each case
test.each([
  ['at the start', [provider(none), grid(none)], { roles: ['provider'], wantsGrid: false, wantsFewPoints: false, wantsHeights: false }],
  ['once points are in', [provider(), grid(none)], { wantsGrid: true, wantsFewPoints: false, wantsHeights: false }],
  ['after one failure', [provider(failed(1))], { roles: ['provider'], wantsHeights: false }],
  ['after two', [provider(failed(2))], { roles: ['provider', 'fallback'] }],
  ['after a refusal', [provider(failed(1, 'key'))], { roles: ['provider', 'fallback'] }],
  ['with nothing real', [provider({ ...none, ...failed(1) }), grid(none)], { roles: ['provider', 'stand-in'], wantsGrid: true }],
  ['while a grid is good', [provider(), grid()], { wantsFewPoints: true, estimateFrom: undefined, wantsHeights: false }],
  ['for a coarse grid', [provider(), grid({ wantsHeights: true })], { wantsHeights: true }],
  ['five minutes before it is overdue', [provider(), grid({ age: 5 * HOUR - 5 * MINUTE })], { wantsFewPoints: false }],
  ['when grids fail', [provider(), grid({ ...none, ...failed(1) })], { wantsFewPoints: false, wantsHeights: true }],
])('wishes %s', (_, reports, wishes) => {
  expect(settled(reports).wishes).toMatchObject(wishes);
});

// biome-ignore format: a row for each case
test.each([
  ['a checked grid', [provider(), grid()], undefined],
  ['a wrong grid', [provider(), grid({ celsius: 17 })], /temperature of ICON is 12 °C away/],
  ['a grid with no points', [provider({ ...none, ...failed(1) }), grid({ celsius: 17 })], /could not be checked/],
  ['a grid with only simulated points', [provider({ ...none, ...failed(1) }), points('stand-in'), grid()], /could not be checked/],
  ['a grid with points of other quantities', [provider({ quantity: 'thunder' }), grid()], /could not be checked/],
  ['current rain', [provider(), rain()], undefined],
  ['old rain', [provider(), rain({ age: HOUR })], /nothing usable since 2026-01-15 11:10 UTC/],
])('what is said of %s', (_, reports, words) => {
  expect(settled(reports).faults[reports.length - 1]?.message).toEqual(words && expect.stringMatching(words));
});

describe('from one composition to the next', () => {
  test('the forecast stays the same object, and so do its hours while only the rain changes', () => {
    const { all, ...first } = settled([provider(), rain()]);
    const again = compose(all, situationOf({ now: NOW + MINUTE }), first);
    const wetter = compose(all.with(1, rain()), situationOf(), again);
    expect(again.weather.forecast).toBe(first.weather.forecast);
    expect(wetter.weather.forecast).not.toBe(first.weather.forecast);
    expect(withoutFineRain(wetter.weather.forecast)).toBe(withoutFineRain(first.weather.forecast));
  });

  test.each([
    ['points turn stale', [provider()], 2 * HOUR + 1],
    ["sooner by a provider's clock that is ahead", [provider({ serviceTime: NOW + HOUR })], HOUR + 1],
    ['a grid hands over', [provider(), grid({ age: 4 * HOUR })], 55 * MINUTE],
    ['rain ages', [provider(), rain()], 30 * MINUTE + 1],
  ])('it says when time alone changes it: %s', (_, reports, wait) => {
    expect(settled(reports).changesAt - NOW).toBe(wait);
  });

  test('an aged grid stays until the points have been made into a map, but a wrong one goes at once', () => {
    const stateWith = (held) => compose([provider(), held], situationOf()).weather.state;
    expect([stateWith(grid({ age: 6 * HOUR })), stateWith(grid({ celsius: 17 }))]).toEqual(['stale', 'waiting']);
  });
});
