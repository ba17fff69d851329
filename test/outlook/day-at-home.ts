import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { outlookAt } from '../../src/outlook/outlook.ts';
import { lookOf } from '../../src/render/look.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { readForecast } from '../../src/weather/sources/points/providers/open-meteo.ts';
import { forecastOf, regionOf } from '../support/maps.ts';

const HERE = regionOf(['#']);
const USUAL = { temperature: '10', water: '0', snow: '0', code: '3', gusts: '6' };

/** "0*3 2 5" is three hours of 0, one of 2, and 5 from then on. "?" is unknown. */
function hourly(text) {
  const values = text.split(' ').flatMap((part) => {
    const [value, count = 1] = part.split('*');
    return Array(Number(count)).fill(value === '?' ? null : Number(value));
  });
  return Array.from({ length: 30 }, (_, hour) => values[Math.min(hour, values.length - 1)]);
}

/** The outlook ten minutes into a day, from a reply such as Open-Meteo gives, by way of the estimator. */
export function outlookOn({ start = '2026-01-15T12:00Z', weather, display }, language) {
  const first = Date.parse(start);
  const given = { ...USUAL, ...weather };
  // A reply has each hour's total under the time at which the hour ends.
  const periods = (name) => [0, ...hourly(given[name]).slice(0, -1)];
  const blank = forecastOf(HERE, {}, { start: first, steps: 30 });
  const reply = {
    time: blank.times.map((time) => time / 1000),
    temperature_2m: hourly(given.temperature),
    precipitation: periods('water'),
    snowfall: periods('snow').map((water) => water * 0.7),
    weather_code: periods('code'),
    wind_gusts_10m: periods('gusts'),
  };
  const samples = readForecast({ hourly: reply }, [{ lat: HERE.lat[0], lon: HERE.lon[0] }]);
  const forecast = { ...blank, fields: fillFields(HERE, samples) };
  const outlook = outlookAt(forecast, 0, first + 10 * MINUTE, lookOf({ timeZone: 'UTC', ...display, language }));
  const span = ({ kind, from, until }) => `${kind} ${(from - first) / HOUR}-${(until - first) / HOUR}`;
  return { outlook, spells: outlook.spells.map(span), warnings: outlook.warnings.map(span) };
}
