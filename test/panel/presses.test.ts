import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseEdge } from '../../src/controls/button/gpiomon.ts';
import { detectPresses } from '../../src/controls/button/presses.ts';
import { buttonSection } from '../../src/controls/button/settings.ts';
import { fakeClock } from '../support/fake-clock.ts';

function rig() {
  const clock = fakeClock();
  const fired = [];
  const presses = detectPresses(clock, (kind) => fired.push([kind, clock.elapsed()]));
  /** Each step is a level and how long it lasts. */
  async function play(...steps) {
    for (const [isDown, span] of steps) {
      presses.take({ isDown: Boolean(isDown), time: clock.elapsed() });
      await clock.advance(span, async () => {});
    }
    return fired;
  }
  return { play, presses, clock, fired };
}

describe('presses', () => {
  it('fires a short press on the first edge of its release', async () => {
    expect(await rig().play([1, 90], [0, 1], [1, 1], [0, 2000])).toEqual([['press', 90]]);
  });

  it('fires a long press while it is held, and nothing on its release', async () => {
    expect(await rig().play([1, 5000], [0, 2000])).toEqual([['long-press', 800]]);
  });

  it('ignores spikes from the panel, and a release with no press', async () => {
    expect(await rig().play([0, 100], [1, 0.05], [0, 300], [1, 2], [0, 2000])).toEqual([]);
  });

  it('counts a press once when the contact breaks for a moment', async () => {
    expect(await rig().play([1, 60], [0, 2], [1, 60], [0, 2000])).toHaveLength(1);
  });

  it('keeps a press whose release is first reported as another "down"', async () => {
    expect(await rig().play([1, 90], [1, 1], [0, 2000])).toEqual([['press', 91]]);
  });

  it('forgets a press that gpiomon did not live to finish', async () => {
    const { play, presses, clock, fired } = rig();
    await play([1, 100]);
    presses.reset();
    await clock.advance(5000);
    expect(fired).toEqual([]);
  });

  it('gives one command for each press, however the switch bounces', async () => {
    const bounces = fc.array(fc.tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 5 })), {
      maxLength: 4,
    });
    const held = fc.oneof(fc.integer({ min: 25, max: 790 }), fc.integer({ min: 810, max: 4000 }));
    const press = fc.record({ closing: bounces, held, opening: bounces, rest: fc.integer({ min: 30, max: 2000 }) });
    const chatter = (level, pairs) =>
      pairs.flatMap(([a, b]) => [
        [level, a],
        [1 - level, b],
      ]);
    await fc.assert(
      fc.asyncProperty(fc.array(press, { maxLength: 6 }), async (script) => {
        const steps = script.flatMap((p) => [
          ...chatter(1, p.closing),
          [1, p.held],
          ...chatter(0, p.opening),
          [0, p.rest],
        ]);
        const kinds = (await rig().play(...steps)).map(([kind]) => kind);
        expect(kinds).toEqual(script.map((p) => (p.held > 800 ? 'long-press' : 'press')));
      }),
    );
  });
});

describe("gpiomon's lines", () => {
  it('give the same edge in both versions, though only one pads its nanoseconds', () => {
    fc.assert(
      fc.property(fc.boolean(), fc.nat(2e9), fc.nat(999_999_999), (isDown, seconds, nanoseconds) => {
        const edge = { isDown, time: seconds * 1e3 + nanoseconds / 1e6 };
        expect(parseEdge(`${isDown ? 1 : 0} ${seconds} ${nanoseconds}`)).toEqual(edge);
        expect(parseEdge(`${isDown ? 1 : 2} ${seconds}.${String(nanoseconds).padStart(9, '0')}`)).toEqual(edge);
      }),
    );
  });

  it('are never made from other text', () => {
    fc.assert(fc.property(fc.string(), (text) => void expect(parseEdge(`gpiomon: ${text}`)).toBeUndefined()));
  });
});

it('tells a place on the header from a GPIO number', () => {
  expect(buttonSection.safeParse({ gpio: 35 }).error.issues[0].message).toContain('pin 35 is GPIO 19');
  expect(buttonSection.parse({ gpio: 35, chip: 'gpiochip1' }).gpio).toBe(35);
  expect(buttonSection.safeParse({ gpio: 19, chip: '--help' }).success).toBe(false);
});
