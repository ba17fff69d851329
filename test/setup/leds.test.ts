import { expect, test } from 'vitest';
import { parseSettings } from '../../src/config/parse.ts';
import { sizeThatFits } from '../../src/outputs/check-output.ts';
import { discoverWled, parseEndpoint } from '../../src/outputs/find-wled.ts';
import { arrange } from '../../src/outputs/led/layout.ts';
import { mendColourOrder, mendOrientation, ORIENTATIONS, seenAs } from '../../src/outputs/mend-pattern.ts';
import { HUB75_BOARDS, HUB75_PANELS, hub75Preset } from '../../src/outputs/presets.ts';
import { testPattern } from '../../src/outputs/test-pattern.ts';
import { findUsbLeds } from '../../src/outputs/usb-leds.ts';
import { drawBanner } from '../../src/render/banner.ts';
import { blackFrame } from '../../src/render/frame.ts';
import { wledFor } from './support.ts';

const PATTERN = testPattern({ width: 16, height: 8 });
const ORDERS = ['RGB', 'RBG', 'GRB', 'GBR', 'BRG', 'BGR'];
const isSame = (a, b) => a.width === b.width && String(a.rgb) === String(b.rgb);

test('one answer puts the picture upright, however the LEDs hang and whatever is set', () => {
  for (const mount of ORIENTATIONS) {
    for (const current of [...ORIENTATIONS, { rotate: 270, flipX: true, flipY: true }]) {
      const onWall = (settings) => seenAs(seenAs(PATTERN, settings), mount);
      const answers = ORIENTATIONS.filter((answer) => isSame(seenAs(PATTERN, answer), onWall(current)));
      expect(answers).toHaveLength(1);
      expect(isSame(onWall(mendOrientation(current, answers[0])), PATTERN)).toBe(true);
    }
  }
});

test("one answer finds the LEDs' colour order, whatever is set", () => {
  const bars = Uint8Array.of(255, 0, 0, 0, 255, 0, 0, 0, 255);
  for (const own of ORDERS) {
    for (const current of ORDERS) {
      const sent = arrange({ pixels: Int32Array.of(0, 1, 2) }, bars, new Uint8Array(9), current);
      const seen = [0, 3, 6].map((at) => own[sent.subarray(at, at + 3).indexOf(255)]).join('');
      expect(mendColourOrder(current, seen)).toBe(own);
    }
  }
});

test('every HUB75 preset is valid, and gets a map of its size', async () => {
  for (const board of Object.keys(HUB75_BOARDS)) {
    for (const panel of HUB75_PANELS) {
      const { outputs } = await parseSettings(JSON.stringify({ outputs: [hub75Preset(board, panel)] }), 'presets', {});
      const size = { width: panel.width * (panel.chain ?? 1), height: panel.height };
      expect(await sizeThatFits(outputs, { width: 1, height: 1 }, '.')).toEqual(size);
    }
  }
});

test('a discovered WLED goes by its name only if that leads to it', async () => {
  const { discovery, host } = await wledFor({ localName: 'wled-hall.local' });
  const [byName, byAddress] = await Promise.all([
    discoverWled(parseEndpoint(discovery), async () => host),
    discoverWled(parseEndpoint(discovery), async () => undefined),
  ]);
  expect(byName).toEqual([{ host: 'wled-hall.local', name: 'Hall', count: 256, size: { width: 16, height: 16 } }]);
  expect(byAddress).toMatchObject([{ host }]);
});

test.each([
  [' 192.0.2.7 ', '192.0.2.7', 80],
  ['http://WLED-hall.local/#Colors', 'wled-hall.local', 80],
  ['wled.local:81/settings', 'wled.local', 81],
  ['fd00::7', 'fd00::7', 80],
])('the address %j is read as people paste it', (typed, host, port) => {
  expect(parseEndpoint(typed)).toEqual({ host, port });
});

test('of the ports on USB, only LED boards are offered', async () => {
  const leds = ['usb-Framework_Computer_Inc_LED_Matrix_Input_Module_F1-if00', 'usb-Pimoroni_Multiverse_E6-if00'];
  const found = await findUsbLeds(async () => [...leds, 'usb-ITead_Sonoff_Zigbee-if00-port0']);
  expect(found.map(({ kind }) => kind)).toEqual(['framework', 'multiverse']);
});

test('an address that does not fit scrolls through whole', () => {
  const columns = (width, time) => {
    const frame = blackFrame(width, 7);
    const holds = drawBanner(frame, ['10.0.0.7', ':80'], time);
    return { holds, at: (x) => [1, 2, 3, 4, 5].map((y) => Number(frame.rgb[3 * (y * width + x)] > 0)).join('') };
  };
  const still = columns(35, 0);
  expect(still.holds).toBe(Number.POSITIVE_INFINITY);
  const passing = Array.from({ length: 35 }, (_, step) => columns(8, (step + 1) * columns(8, 0).holds).at(7));
  expect(passing).toEqual(Array.from({ length: 35 }, (_, x) => still.at(x)));
});
