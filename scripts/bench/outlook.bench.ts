// The outlook on real model output, for every hour and a spread of places, against a plain reading of the hours.
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { outlookAt } from '../../src/outlook/outlook.ts';
import { LEAST_RAIN } from '../../src/outlook/spells.ts';
import { lookOf } from '../../src/render/look.ts';
import type { Forecast } from '../../src/weather/model/forecast.ts';
import type { Result } from './measure.ts';
import { measureScenes, type Panel, panelOf, parseScene } from './scenes.ts';

/** The scenes are played across midnight and the end of summer time. */
const START = Date.parse('2026-10-24T14:00:00Z');
const LOOK = lookOf({ timeZone: 'Europe/Paris' });
const PLACES = 300;
const INTO_THE_HOUR = 25 * MINUTE;

const clockTime = new Intl.DateTimeFormat('en-GB', { timeZone: LOOK.timeZone, timeStyle: 'short' });

function forecastOf({ region, steps, truths }: Panel): Forecast {
  const times = Array.from({ length: steps }, (_, step) => START + step * HOUR);
  return {
    gridId: region.gridId,
    pixelCount: region.lit.length,
    times,
    // Without a temperature all of it is rain, which is what the plain reading knows.
    fields: Object.fromEntries([...truths].filter(([field]) => field === 'precipitation')) as Forecast['fields'],
    validFrom: START,
    validUntil: steps > 1 ? times.at(-1)! : START + HOUR,
    fetchedAt: START,
    source: { credit: region.name, link: '', simulated: false },
  };
}

/** `rain` has the total of each hour from the one under way, and is empty for a scene that has none. */
function agrees(forecast: Forecast, n: number, hour: number, rain: number[]): boolean {
  const { precipitation, headline } = outlookAt(forecast, n, START + hour * HOUR + INTO_THE_HOUR, LOOK);
  const first = rain.findIndex((total) => total >= LEAST_RAIN);
  if (first < 0) return precipitation === null && headline.includes('Dry') === rain.length > 0;
  const dryAgain = rain.findIndex((total, i) => i > first && total < LEAST_RAIN);
  const from = START + (hour + first) * HOUR;
  const until = START + (hour + (dryAgain < 0 ? rain.length : dryAgain)) * HOUR;
  const namesStart = first === 0 || headline.includes(`from about ${clockTime.format(from)}`);
  const namesEnd = first > 0 || dryAgain < 0 || headline.includes(`until about ${clockTime.format(until)}`);
  return precipitation?.from === from && precipitation.until === until && namesStart && namesEnd;
}

async function measureScene(name: string, json: unknown): Promise<Result[]> {
  const forecast = forecastOf(panelOf(name, parseScene(json)));
  const { pixelCount, times, fields } = forecast;
  const counts = { all: 0, wet: 0, wrong: 0 };
  for (let n = 0; n < pixelCount; n += Math.ceil(pixelCount / PLACES)) {
    const totals = fields.precipitation ? times.map((_, step) => fields.precipitation[step * pixelCount + n]!) : [];
    for (let hour = 0; hour < Math.max(times.length - 1, 1); hour++) {
      const rain = totals.slice(hour + 1);
      counts.all++;
      counts.wet += Number(rain.some((total) => total >= LEAST_RAIN));
      counts.wrong += Number(!agrees(forecast, n, hour, rain));
    }
  }
  const result = `${counts.wrong} of ${counts.all}, of which ${counts.wet} have rain`;
  return [{ measure: `${name}: outlooks that disagree with the hours`, result, target: '0', met: counts.wrong === 0 }];
}

export default function measure({ scenes }: { scenes?: string }): Promise<Result[]> {
  return measureScenes('The outlook', scenes, (name, json) => (json.fields ? measureScene(name, json) : undefined));
}
