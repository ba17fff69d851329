import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { outlookStates } from '../../src/controls/mqtt/outlook-sensors.ts';
import { lookOf } from '../../src/render/look.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';

const NOON = Date.parse('2026-01-15T12:00Z');
const region = regionOf(fullMask(3, 3));
const place = { lat: region.lat[4], lon: region.lon[4] };

function statesOf({ simulated = false, alerts = [], isComplete = true } = {}) {
  const source = { credit: 'The provider', link: '', simulated };
  const hours = { temperature: 10, feelsLike: 5, cloudCover: 100, windSpeed: 3, precipitation: 1.27, kind: 'rain' };
  const steps = Array.from({ length: 200 }, (_, i) => ({
    ...hours,
    from: NOON + (i - 13) * HOUR,
    until: NOON + (i - 12) * HOUR,
  }));
  const values = { temperature: () => 10, precipitation: () => 1.27, airQuality: () => 165 };
  const weather = {
    state: simulated ? 'demo' : 'fresh',
    forecast: { ...forecastOf(region, values), airIndex: 'us', source },
    home: { position: place, steps, source },
    alerts: { list: alerts, isComplete, simulated },
  };
  const look = lookOf({ home: place, timeZone: 'UTC', units: 'imperial', language: 'de' });
  return outlookStates({ region, look, scene: { weather } }, NOON);
}

function alertOf(severity) {
  const words = { event: 'Wind & <b>snow</b>', description: 'x'.repeat(5000), sender: 'The office', credit: {} };
  return { ...words, severity, from: NOON, until: null, issuedAt: NOON, areas: [], covers: place };
}

test("the present, the week and the air come in the display's units", () => {
  const states = statesOf();
  expect(states).toMatchObject({ 'home/condition': 'rainy', 'home/feels-like': '41', 'home/air': '165' });
  const { forecast } = JSON.parse(states['days/details']);
  expect(forecast).toHaveLength(7);
  expect(forecast[1]).toEqual({
    datetime: '2026-01-16',
    condition: states.days,
    temperature: 50,
    templow: 50,
    precipitation: 1.2,
  });
  expect(JSON.parse(states['home/air/details'])).toEqual({
    index: 'us',
    band: 'unhealthy',
    text: 'US AQI 165 (ungesund).',
  });
});

test.each([
  [{ alerts: [alertOf('minor'), alertOf('severe')] }, 'severe'],
  [{ alerts: [alertOf('unknown')] }, 'ungraded'],
  [{}, 'none-listed'],
  [{ isComplete: false }, 'None'],
])('the alert sensor for case %# is %s', (weather, state) => {
  expect(statesOf(weather).alert).toBe(state);
});

test("an alert's words stay as they are, within what Home Assistant records", () => {
  const alerts = Array.from({ length: 20 }, (_, i) => ({ ...alertOf('severe'), from: NOON + i }));
  const details = statesOf({ alerts })['alert/details'];
  expect(JSON.parse(details).alerts[0].event).toBe('Wind & <b>snow</b>');
  expect(Buffer.byteLength(details)).toBeLessThan(16_384);
});

test('nothing simulated reaches an automation', () => {
  const {
    days,
    alert,
    'home/condition': condition,
    'home/air': air,
  } = statesOf({ simulated: true, alerts: [alertOf('severe')] });
  expect([days, alert, condition, air]).toEqual(['None', 'None', 'None', 'None']);
});
