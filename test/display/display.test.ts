import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { brightnessSchedule } from '../../src/controls/display/brightness.ts';
import { createDisplay } from '../../src/controls/display/display.ts';
import { fakeClock } from '../support/fake-clock.ts';

/** A display at noon in Greenwich. */
function displayWith(settings = {}, views = ['now', 'forecast']) {
  const clock = fakeClock(Date.parse('2026-01-15T12:00Z'));
  const all = { view: 'now', brightness: 70, timeZone: 'UTC', ...settings };
  const schedule = brightnessSchedule(all, { lat: 51.5, lon: 0 });
  const layers = ['temperature', 'wind', 'clouds'];
  const display = createDisplay({ layers, settings: all, schedule, views: () => views }, clock);
  const send = (kind, changes) => {
    display.send({ kind, ...changes });
    return display.update();
  };
  return { clock, display, send };
}

test('a press shows the next layer, round and round', () => {
  const { send, clock } = displayWith();
  expect([1, 2, 3].map(() => send('press').layer)).toEqual(['wind', 'clouds', 'temperature']);
  expect(send('press').switched).toEqual({ from: 'temperature', at: clock.now() });
});

test('a long press toggles the forecast view, when there is one', () => {
  const { send } = displayWith();
  expect([send('long-press').view, send('long-press').view]).toEqual(['forecast', 'now']);
  expect(displayWith({}, ['now']).send('long-press').view).toBe('now');
  expect(displayWith({ view: 'forecast' }, ['now']).display.update().view).toBe('now');
});

test('an idle panel goes dark, and the next press only wakes it', async () => {
  const { send, clock, display } = displayWith({ turnOffDelay: 30 });
  expect(display.update().holdsFor).toBe(30 * SECOND);
  await clock.advance(29 * SECOND);
  expect(send('press')).toMatchObject({ power: true, layer: 'wind' });
  await clock.advance(30 * SECOND);
  expect(display.update().power).toBe(false);
  expect(send('press')).toMatchObject({ power: true, layer: 'wind' });
});

test('a dark panel says why', async () => {
  const { send, clock, display } = displayWith({ turnOffDelay: 30, off: { from: '13:00', to: '14:00' } });
  expect(display.update().offReason).toBe(null);
  await clock.advance(MINUTE);
  expect(display.update().offReason).toBe('idle');
  await clock.advance(HOUR);
  expect(display.update().offReason).toBe('schedule');
  expect(send('set', { power: false }).offReason).toBe('switch');
  expect(send('press')).toMatchObject({ power: true, offReason: null });
});

test.each([{ power: false }, { brightness: 0 }])('a press wakes a panel that was set to %o', (changes) => {
  const { send } = displayWith();
  send('set', changes);
  expect(send('press')).toMatchObject({ power: true, brightness: 70, layer: 'temperature' });
});

test.each([
  [{ off: { from: '11:00', to: '13:00' } }, 70],
  [{ brightness: { day: 0, night: 50 } }, 20],
])('while %o keeps it dark, a press lights it for a minute', async (settings, brightness) => {
  const { send, clock, display } = displayWith(settings);
  expect(display.update().power).toBe(false);
  expect(send('press')).toMatchObject({ power: true, brightness, layer: 'temperature' });
  await clock.advance(MINUTE);
  expect(display.update().power).toBe(false);
});

test('switching on during the off hours lasts for those hours only', async () => {
  const { send, clock, display } = displayWith({ off: { from: '11:00', to: '13:00' } });
  send('set', { power: true });
  const powers = [];
  for (const span of [HOUR / 2, HOUR, DAY - 2 * HOUR]) {
    await clock.advance(span);
    powers.push(display.update().power);
  }
  expect(powers).toEqual([true, true, false]);
});

test('a brightness set by hand gives way to the night', async () => {
  const { send, clock, display } = displayWith({ brightness: { day: 70, night: 20 } });
  send('set', { brightness: 100 });
  await clock.advance(2 * HOUR);
  expect(display.update().brightness).toBe(100);
  await clock.advance(6 * HOUR);
  expect(display.update().brightness).toBe(20);
});

test('layers rotate on a timer, which a press restarts and which does not keep the panel awake', async () => {
  const { send, clock, display } = displayWith({ rotateLayers: 10, turnOffDelay: 25 });
  await clock.advance(10 * SECOND);
  expect(display.update().layer).toBe('wind');
  await clock.advance(4 * SECOND);
  send('press');
  expect(display.update().holdsFor).toBe(10 * SECOND);
  await clock.advance(25 * SECOND);
  expect(display.update()).toMatchObject({ power: false, layer: 'clouds' });
});

test.each([DAY, -DAY])('a jump of the clock by %d ms neither darkens the panel nor freezes a fade', async (jump) => {
  const { send, clock, display } = displayWith({ turnOffDelay: 30 });
  send('press');
  clock.jump(jump);
  await clock.advance(SECOND);
  expect(display.update()).toMatchObject({ power: true, switched: { at: clock.now() - SECOND } });
});

test('a steady panel needs a look only once a minute', () => {
  expect(displayWith().display.update().holdsFor).toBe(MINUTE);
});

test('a timer that runs out during a reading is not slept through', () => {
  let elapsed = 0;
  const clock = { now: () => 0, elapsed: () => elapsed++ };
  const schedule = () => ({ level: 70, wakingLevel: 70, period: 'always' });
  const settings = { view: 'now', turnOffDelay: 1 };
  for (let start = 990; start < 1010; start++) {
    elapsed = 0;
    const display = createDisplay({ layers: ['wind'], settings, schedule, views: () => ['now'] }, clock);
    elapsed = start;
    const { power, holdsFor } = display.update();
    expect(power && holdsFor > 20, `at ${start} ms`).toBe(false);
  }
});
