import { DAY, HOUR } from '../../../../base/clock.ts';
import { clamp } from '../../../../base/numbers.ts';
import { RADIANS } from '../../../../region/region.ts';
import { EARTH_RADIUS_KM, placesOf, squaredKm } from '../../../maths/sphere.ts';
import { AIR_SCALES, type AirIndex } from '../../../model/air.ts';
import { numberOfKind, precipitationKind } from '../../../model/precipitation.ts';
import { QUANTITIES, type Quantity } from '../../../model/quantities.ts';
import { emptySamples, type SamplePoint, type Samples } from '../../../model/samples.ts';

const TURN = 2 * Math.PI;
const YEAR = 365.2425 * DAY;
/** From one low to the next in the real atmosphere. Smaller maps get smaller, milder systems. */
const REAL_SYSTEM_KM = 4096;
/** A map of the world needs larger ones, or they would fall between its points. */
const LARGEST_SYSTEM_KM = 16_384;
const SMALLEST_SYSTEM_KM = 16;
/** How long a system takes to move its own length: slow enough for hourly steps to read as motion. */
const PASSAGE = 14 * HOUR;

const COLD_SPELL_CYCLE = 4.7 * DAY;
const COLD_SPELL_CELSIUS = -2.5;

/** A plane wave through the globe. Its wave numbers are in radians per system length. */
interface Wave {
  x: number;
  y: number;
  z: number;
  phase: number;
  radiansPerHour: number;
}

/** Waves in evenly spread directions, of lengths so unrelated that their sum never repeats. */
function wavesOf(count: number, perSystem: number, seed: number): Wave[] {
  return Array.from({ length: count }, (_, i) => {
    const up = (i + 0.5) / count;
    const around = seed + i * 2.39996;
    const number = TURN * perSystem * (0.7 + 0.7 * ((seed + i * 0.618034) % 1));
    const level = number * Math.sqrt(1 - up * up);
    const x = level * Math.cos(around);
    const y = level * Math.sin(around);
    const z = number * up;
    return { x, y, z, phase: seed * (i + 1), radiansPerHour: 0.06 * Math.sqrt(perSystem) * Math.sin(seed + 2 * i) };
  });
}

const PRESSURE_WAVES = wavesOf(5, 0.8, 0.4);
const AIR_MASS_WAVES = wavesOf(4, 1, 1.7);
const CLOUD_WAVES = [...wavesOf(4, 2.6, 2.9), ...wavesOf(3, 5, 4.3)];

/** A place in the air that drifts east over the ground, in system lengths from the Earth's centre. */
interface Parcel {
  x: number;
  y: number;
  z: number;
  hours: number;
}

function angleOf(wave: Wave, { x, y, z, hours }: Parcel): number {
  return wave.x * x + wave.y * y + wave.z * z + wave.phase + ((wave.radiansPerHour * hours) % TURN);
}

/** A smooth pattern with a mean of 0 and a standard deviation of 1. */
function pattern(waves: Wave[], parcel: Parcel): number {
  let sum = 0;
  for (const wave of waves) sum += Math.sin(angleOf(wave, parcel));
  return sum * Math.sqrt(2 / waves.length);
}

/** How `pattern` rises in space, scaled to about 1. */
function slope(waves: Wave[], parcel: Parcel): { x: number; y: number; z: number } {
  const sum = { x: 0, y: 0, z: 0 };
  for (const wave of waves) {
    const rise = (Math.cos(angleOf(wave, parcel)) * Math.sqrt(2 / waves.length)) / TURN;
    sum.x += wave.x * rise;
    sum.y += wave.y * rise;
    sum.z += wave.z * rise;
  }
  return sum;
}

/** The passing weather, as numbers of about -1 to 1. */
function systemsAt({ lat, lon }: SamplePoint, time: number, systemKm: number) {
  const radius = EARTH_RADIUS_KM / systemKm;
  const around = lon * RADIANS - ((time / PASSAGE / radius) % TURN);
  const sinLat = Math.sin(lat * RADIANS);
  const cosLat = Math.cos(lat * RADIANS);
  const sinLon = Math.sin(around);
  const cosLon = Math.cos(around);
  const parcel = { x: radius * cosLat * cosLon, y: radius * cosLat * sinLon, z: radius * sinLat, hours: time / HOUR };
  const rise = slope(PRESSURE_WAVES, parcel);
  const riseEast = rise.y * cosLon - rise.x * sinLon;
  const riseNorth = rise.z * cosLat - sinLat * (rise.x * cosLon + rise.y * sinLon);
  // Air circles a low, anticlockwise in the north, and friction turns it inwards. At the equator it flows straight in.
  const spin = Math.tanh(lat / 10);
  const east = -spin * riseNorth - 0.35 * riseEast;
  const north = spin * riseEast - 0.35 * riseNorth;
  const texture = pattern(CLOUD_WAVES, parcel);
  // Wind from the equator's side brings warm air, which bends the fronts around the lows.
  const airMass = 0.7 * pattern(AIR_MASS_WAVES, parcel) + 0.8 * spin * north + 0.1 * texture;
  return { high: pattern(PRESSURE_WAVES, parcel), east, north, airMass, texture };
}

/** The usual temperature at sea level, and the time of day from -1 (before dawn) to 1 (mid-afternoon). */
function climateAt({ lat, lon }: SamplePoint, time: number) {
  const sinLat = Math.sin(lat * RADIANS);
  const northernSummer = -Math.cos((TURN * (time - 20 * DAY)) / YEAR);
  // The northern continents lie around 90° east and west, and the oceans that soften winter in between.
  const inland = lat > 0 ? Math.sin(lon * RADIANS) ** 2 : 0.1;
  const season = (6 + 12 * inland + 8 * sinLat ** 8) * sinLat * northernSummer;
  const usual = 27 - (17 + 8 * inland) * sinLat ** 2 - 24 * sinLat ** 8 + season;
  const afternoon = Math.cos(TURN * (time / DAY + lon / 360 - 15 / 24));
  // Outside the subtropics, every week of winter has a cold spell that takes even a mild place below freezing.
  const winter = clamp(-1.5 * Math.sign(lat) * northernSummer) * clamp((Math.abs(lat) - 28) / 8);
  const spell = clamp(0.3 + Math.sin((TURN * time) / COLD_SPELL_CYCLE));
  return {
    usual: usual - winter * spell * Math.max(usual - COLD_SPELL_CELSIUS, 0),
    afternoon: afternoon * Math.cos(lat * RADIANS),
  };
}

/** The sine of the sun's height above the horizon. */
function sunHeight({ lat, lon }: SamplePoint, time: number): number {
  const declination = -23.4 * RADIANS * Math.cos((TURN * (time + 10 * DAY)) / YEAR);
  const noon = -Math.cos(TURN * (time / DAY + lon / 360));
  return Math.sin(lat * RADIANS) * Math.sin(declination) + Math.cos(lat * RADIANS) * Math.cos(declination) * noon;
}

function weatherAt(point: SamplePoint, time: number, systemKm: number): Record<Quantity, number> {
  const { high, east, north, airMass, texture } = systemsAt(point, time, systemKm);
  const { usual, afternoon } = climateAt(point, time);
  const heightKm = Math.max(point.elevation || 0, 0) / 1000;
  const contrast = Math.min(systemKm / REAL_SYSTEM_KM, 1) ** 0.3 * (0.3 + 0.7 * Math.tanh((point.lat / 35) ** 2));

  // Air rises along a front, where two air masses meet, and in lows; showers follow in the cold air.
  const front = Math.exp(-((airMass / 0.4) ** 2));
  const showers = clamp(0.3 - 0.3 * airMass, 0.2, 0.55);
  const lift = 1.15 * front - 0.28 * high + showers * texture + 0.15 * Math.min(heightKm, 1.5);
  const cloud = clamp(0.33 + 0.75 * lift, 0, 1);
  const warmth = 4.5 * Math.tanh(2.5 * airMass) + 1.5 * airMass;
  const temperature = usual + contrast * warmth + (6 - 3.5 * cloud) * afternoon - 6.5 * heightKm;
  // Cold air holds less water.
  const precipitation = 3.2 * Math.max(lift - 0.8, 0) ** 1.4 * Math.exp(0.04 * Math.min(temperature, 25));

  const westerly = 0.45 * Math.sin((Math.abs(point.lat) - 30) * 4 * RADIANS);
  const exposure = (5 + 4 * contrast) * (1 + 0.25 * Math.min(heightKm, 2) + 0.1 * afternoon + 0.06 * texture);
  const windSpeed = exposure * Math.hypot(east + westerly, north);
  // On the mild side of a front, warm air slides over the frost, and the snow melts on its way down.
  const isIcy = airMass > 0 && temperature < 0 && temperature > -4;
  const snow = isIcy ? 0 : precipitation * clamp((2 - temperature) / 2, 0, 1);
  const reported = isIcy ? 'freezing-rain' : undefined;
  return {
    temperature,
    precipitation,
    snow,
    reportedKind: numberOfKind(precipitationKind({ reported, precipitation, snow, temperature })),
    windSpeed,
    windDirection: (Math.atan2(-east - westerly, -north) / RADIANS + 360) % 360,
    cloudCover: 100 * cloud,
    humidity: clamp(60 + 26 * cloud + 7 * lift - 18 * (1 - cloud) * afternoon, 15, 100),
    pressure: 1013 + 11 * contrast * high,
    // Showers bring the faster air from above down with them.
    windGust: 1.5 * windSpeed + Math.min(precipitation, 5),
    uvIndex: 12 * Math.max(sunHeight(point, time), 0) ** 2.4 * (1 - 0.7 * cloud),
    // It is made only for its layer, by `demoAir`.
    airQuality: Number.NaN,
    thunder: Number(precipitation > 6 && temperature > 12),
  };
}

/**
 * About as wide as the bulk of the map, whatever its outlying islands, and in steps so coarse that other points of
 * the same map get the same weather.
 */
function systemKmFor(points: SamplePoint[]): number {
  const places = placesOf(points);
  const middle = new Float64Array(3);
  for (const [at, km] of places.entries()) middle[at % 3]! += km / points.length;
  const spreadKm = Math.sqrt(points.reduce((sum, _, i) => sum + squaredKm(places, i, middle, 0), 0) / points.length);
  return clamp(2 ** Math.round(Math.log2(3.3 * spreadKm)), SMALLEST_SYSTEM_KM, LARGEST_SYSTEM_KM);
}

/**
 * Simulated weather: lows, fronts and showers that drift east over the climate of the place, season and hour.
 * The systems are sized to the spread of `mapPoints`, which are all the points of a map.
 */
export function demoSamples(points: SamplePoint[], times: number[], mapPoints = points): Samples {
  const samples = emptySamples(points, times);
  const systemKm = systemKmFor(mapPoints);
  for (const [step, time] of times.entries()) {
    for (const [index, point] of points.entries()) {
      const weather = weatherAt(point, time, systemKm);
      for (const quantity of QUANTITIES) samples.values[quantity][step * points.length + index] = weather[quantity];
    }
  }
  return samples;
}

/** Simulated air quality: haze gathers under the highs of `demoSamples`, and wind clears it. */
export function demoAir(points: SamplePoint[], times: number[], index: AirIndex): Samples {
  const samples = emptySamples(points, times);
  const systemKm = systemKmFor(points);
  const bandWidth = AIR_SCALES[index].bands[0].upTo;
  for (const [step, time] of times.entries()) {
    for (const [at, point] of points.entries()) {
      const { high, east, north, texture } = systemsAt(point, time, systemKm);
      const haze = 0.5 + 0.5 * high + 0.15 * texture - 0.4 * Math.hypot(east, north);
      samples.values.airQuality[step * points.length + at] = bandWidth * Math.exp(haze);
    }
  }
  return samples;
}
