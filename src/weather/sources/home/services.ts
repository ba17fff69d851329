// How each provider is asked for the week at one place, with one call.
import { HOUR, SECOND } from '../../../base/clock.ts';
import { numberOrNaN, property, valueAt } from '../../../base/json.ts';
import { homePixel } from '../../../region/home-pixel.ts';
import { litPixels, type Position, type Region } from '../../../region/region.ts';
import type { Requests } from '../../budget/session.ts';
import type { Compute } from '../../jobs.ts';
import type { HomeStep } from '../../model/home.ts';
import { isWmoFog, kindOfNumber, OPENWEATHER_FOG } from '../../model/precipitation.ts';
import { dropImpossible, type Samples } from '../../model/samples.ts';
import type { ProviderSettings } from '../../settings.ts';
import { DEMO_POINTS } from '../points/providers/demo.ts';
import { createOpenMeteo, positionsQuery, readForecast } from '../points/providers/open-meteo.ts';
import { celsius, createOpenWeather, samplesOf } from '../points/providers/openweather.ts';

export interface WeekRequest extends Pick<Requests, 'get'> {
  position: Position;
  region: Region;
  now: number;
  compute: Compute;
}

export type FetchWeek = (request: WeekRequest) => Promise<HomeStep[]>;

/** Enough to reach the last midnight in any zone, on a day of 25 hours too. */
export const HOURS_BACK = 26;
/** Seven whole days are left even when this is a day old. */
const HOURS_AHEAD = 8 * 24 + 2;

/** What the map has no quantity for. */
type Extra = (step: number) => Pick<HomeStep, 'feelsLike' | 'hasFog'>;

/** No wind or damp makes it feel further from the temperature than this. */
const LARGEST_FEEL = 40;

/** The samples of one point as steps. The first is as long as the second. */
function stepsOf(samples: Samples, extraAt: Extra): HomeStep[] {
  dropImpossible(samples);
  const { times, values } = samples;
  return times.map((until, step) => {
    const { feelsLike, hasFog } = extraAt(step);
    const temperature = values.temperature[step]!;
    return {
      from: times[step - 1] ?? until - ((times[1] ?? until + HOUR) - until),
      until,
      temperature,
      feelsLike: Math.abs(feelsLike - temperature) <= LARGEST_FEEL ? feelsLike : Number.NaN,
      cloudCover: values.cloudCover[step]!,
      windSpeed: values.windSpeed[step]!,
      precipitation: values.precipitation[step]!,
      kind: kindOfNumber(values.reportedKind[step]!),
      hasThunder: values.thunder[step] === 1,
      hasFog,
    };
  });
}

const OPEN_METEO_VARIABLES =
  'temperature_2m,apparent_temperature,precipitation,snowfall,weather_code,cloud_cover,wind_speed_10m';

/** Its own days are not used: their condition is their highest code, and they keep one offset through a clock change. */
function openMeteoWeek(settings: ProviderSettings): FetchWeek {
  const { ask, model } = createOpenMeteo(settings);
  const hours = `past_hours=${HOURS_BACK}&forecast_hours=${HOURS_AHEAD}`;
  const query = `hourly=${OPEN_METEO_VARIABLES}&${hours}&wind_speed_unit=ms&timeformat=unixtime`;
  const ending = model ? `&models=${encodeURIComponent(model)}` : '';
  return (request) =>
    ask(`forecast?${positionsQuery([request.position])}&${query}${ending}`, request, (body) => {
      const samples = readForecast(body, [request.position]);
      const [place] = [body].flat();
      const read = (name: string, step: number) => numberOrNaN(valueAt(place, ['hourly', name, step]));
      const extraAt: Extra = (step) => ({
        feelsLike: read('apparent_temperature', step),
        hasFog: isWmoFog(read('weather_code', step)),
      });
      return samples && stepsOf(samples, extraAt);
    });
}

/** Five days in steps of three hours, each of which has the shape of a reading of the present. */
function openWeatherWeek(settings: ProviderSettings): FetchWeek {
  const { ask } = createOpenWeather(settings);
  return (request) => {
    const { position, now } = request;
    return ask(`forecast?lat=${position.lat}&lon=${position.lon}`, request, (body) => {
      const list = property(body, 'list');
      if (!Array.isArray(list) || list.length < 2) return undefined;
      const times = list.map((entry) => numberOrNaN(property(entry, 'dt')) * SECOND);
      if (!times.every((time, step) => time > (times[step - 1] ?? 0) && time < 1e14)) return undefined;
      const { values } = samplesOf(
        list,
        list.map(() => position),
        now,
      );
      return stepsOf({ points: [position], times, values }, (step) => ({
        feelsLike: celsius(numberOrNaN(valueAt(list[step], ['main', 'feels_like']))),
        hasFog: valueAt(list[step], ['weather', 0, 'id']) === OPENWEATHER_FOG,
      }));
    });
  };
}

/** Steadman's apparent temperature in the shade, as Open-Meteo has it. */
function apparentTemperature(temperature: number, humidity: number, windSpeed: number): number {
  const vapourPressure = (humidity / 100) * 6.105 * Math.exp((17.27 * temperature) / (237.7 + temperature));
  return temperature + 0.348 * vapourPressure - 0.525 * windSpeed - 4.25;
}

/** The same weather as the demo's map has at that place. */
const demoWeek: FetchWeek = async ({ position, region, now, compute }) => {
  const first = Math.floor(now / HOUR) - HOURS_BACK;
  const times = Array.from({ length: HOURS_BACK + HOURS_AHEAD }, (_, step) => (first + step) * HOUR);
  const mapPoints = await compute('choosePoints', region, DEMO_POINTS);
  const elevation = region.elevation[litPixels(region)[homePixel(region, position)?.n ?? 0]!];
  const samples = await compute('demoSamples', [{ ...position, elevation }], times, mapPoints);
  const { temperature, humidity, windSpeed } = samples.values;
  return stepsOf(samples, (step) => ({
    feelsLike: apparentTemperature(temperature[step]!, humidity[step]!, windSpeed[step]!),
    hasFog: false,
  }));
};

/** A site publishes nothing of a home, so it has no week. */
export function weekFrom(settings: ProviderSettings): FetchWeek | undefined {
  if (settings.kind === 'open-meteo') return openMeteoWeek(settings);
  if (settings.kind === 'openweather') return openWeatherWeek(settings);
  return settings.kind === 'demo' ? demoWeek : undefined;
}
