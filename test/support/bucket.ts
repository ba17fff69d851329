// Open-Meteo's bucket of model grids, with simulated weather, in the process or on loopback.
import proj4 from 'proj4';
import { HOUR } from '../../src/base/clock.ts';
import { HttpError, networkFault } from '../../src/base/http.ts';
import { MODELS } from '../../src/weather/sources/grids/models.ts';
import { chunksOf, packWindow, UNKNOWN, writeOmFile } from './om-writer.ts';
import { weatherAt as usualWeather } from './weather-apis.ts';

const RADIANS = Math.PI / 180;
const blowing = (part) => (weather, turn) => -weather.windSpeed * part(weather.windDirection * RADIANS - turn);

/** Name: [unit, scale, value]. */
const VARIABLES = {
  temperature_2m: ['°C', 20, (weather) => weather.temperature],
  precipitation: ['mm', 10, (weather, _, hours) => weather.precipitation * hours],
  snowfall_water_equivalent: ['mm', 10, (weather, _, hours) => weather.snow * hours],
  cloud_cover: ['%', 1, (weather) => weather.cloudCover],
  relative_humidity_2m: ['%', 1, (weather) => weather.humidity],
  pressure_msl: ['hPa', 10, (weather) => weather.pressure],
  wind_gusts_10m: ['m/s', 10, (weather) => weather.windGust],
  weather_code: ['wmo code', 1, (weather) => weather.code ?? 3 + 92 * weather.thunder],
  uv_index: ['', 20, (weather) => weather.uvIndex],
  wind_u_component_10m: ['m/s', 10, blowing(Math.sin)],
  wind_v_component_10m: ['m/s', 10, blowing(Math.cos)],
  wind_speed_10m: ['m/s', 10, (weather) => weather.windSpeed],
  wind_direction_10m: ['°', 1, (weather) => weather.windDirection],
};

/** How each model departs from ICON. `reach(hour)` is the length of the run that starts at that hour. */
const MODEL_TRAITS = {
  dwd_icon_eu: { reach: (hour) => (hour % 6 ? 30 : 78) },
  meteofrance_arome_france0025: { lacks: /code|uv_|speed|direction/ },
  ukmo_uk_deterministic_2km: { lacks: /code|component/, reach: (hour) => (hour % 3 ? 12 : 54) },
  metno_nordic_pp: { lacks: /code|uv_|snow|component/ },
  ncep_hrrr_conus: {
    lacks: /code|uv_|speed|direction/,
    reach: (hour) => (hour % 6 ? 18 : 48),
    turn: (lon) => Math.sin(38.5 * RADIANS) * (lon + 97.5) * RADIANS,
  },
  ncep_gfs013: { lacks: /code|pressure|gusts|speed|direction/ },
  ncep_gfs025: { lacks: /^(?!pressure|wind_gusts)/ },
  jma_msm: { lacks: /code|uv_|snow|gusts|speed|direction/ },
};
const USUAL = { lacks: /uv_|speed|direction/, reach: (_) => 60, hoursLate: 2, hoursPerStep: 1, turn: (_) => 0 };

/** A grid's description, and where its points are by proj4, which shares no code with the product's projections. */
export function placeGrid({ projection, ends, nx, ny }) {
  const { kind, parallels = [], lat0 = 0, lon0 } = projection;
  const usage = `USAGE[SCOPE["grid"], BBOX[${ends}]]]`;
  const parameters = (named) => Object.entries(named).map(([name, value]) => `PARAMETER["${name}", ${value}]`);
  const projected = (method, named) =>
    `PROJCRS["", CONVERSION["", METHOD["${method}"], ${parameters(named)}], ${usage}`;
  const [wkt, definition] = {
    regular: [`GEOGCRS["WGS 84", ANGLEUNIT["degree",0.0174532925199433] ${usage}`],
    conic: [
      projected('Lambert Conic Conformal (2SP)', {
        'Latitude of 1st standard parallel': parallels[0],
        'Latitude of 2nd standard parallel': parallels[1],
        'Longitude of false origin': lon0,
      }),
      `+proj=lcc +lat_1=${parallels[0]} +lat_2=${parallels[1]} +lat_0=${parallels[0]}`,
    ],
    'equal-area': [
      projected('Lambert Azimuthal Equal-Area', {
        'Latitude of natural origin': lat0,
        'Longitude of natural origin': lon0,
      }),
      `+proj=laea +lat_0=${lat0}`,
    ],
  }[kind];
  const sphere = '+a=6371229 +b=6371229';
  const same = (point) => point;
  const { forward, inverse } = definition
    ? proj4(`+proj=longlat ${sphere}`, `${definition} +lon_0=${lon0} +x_0=0 +y_0=0 ${sphere}`)
    : { forward: same, inverse: same };
  const [x0, y0] = forward([ends[1], ends[0]]);
  const [x1, y1] = forward([ends[3], ends[2]]);
  const placeOf = (column, row) =>
    inverse([x0 + ((x1 - x0) * column) / (nx - 1), y0 + ((y1 - y0) * row) / (ny - 1)]).reverse();
  function cellOf(lat, lon) {
    const [x, y] = forward([lon, lat]);
    return [((x - x0) / (x1 - x0)) * (nx - 1), ((y - y0) / (y1 - y0)) * (ny - 1)];
  }
  return { wkt, placeOf, cellOf };
}

/** The part of a grid around a box. One that the box overhangs, as at 180°, stays whole in that direction. */
function cropped(shape, [west, south, east, north]) {
  const { placeOf, cellOf } = placeGrid(shape);
  const cells = [south, north].flatMap((lat) => [west, (west + east) / 2, east].map((lon) => cellOf(lat, lon)));
  const [[left, right], [bottom, top]] = [shape.nx, shape.ny].map((size, axis) => {
    const from = Math.floor(Math.min(...cells.map((cell) => cell[axis]))) - 4;
    const to = Math.ceil(Math.max(...cells.map((cell) => cell[axis]))) + 4;
    const isWhole = from >= size - 1 || to <= 0 || (axis === 0 && (from < 0 || to >= size));
    return isWhole ? [0, size - 1] : [Math.max(from, 0), Math.min(to, size - 1)];
  });
  return {
    ...shape,
    ends: [...placeOf(left, bottom), ...placeOf(right, top)],
    nx: right - left + 1,
    ny: top - bottom + 1,
  };
}

const NO_VALUES = new Map();
function emptyChunk(chunk) {
  const key = `${chunk.columns} ${chunk.rows}`;
  if (!NO_VALUES.has(key))
    NO_VALUES.set(
      key,
      packWindow(chunk, () => UNKNOWN),
    );
  return NO_VALUES.get(key);
}

/**
 * Files hold weather only around `box`, and unless `isFullSize` their grids end there, so that they are quick to make.
 * `models` changes a model's habits (see USUAL),
 * and may give it a `shape`, an `isEmpty(lat, lon)`, a `change(weather)`, or `isGone`. Where the weather `repeatsAfter`
 * some hours, its chunks are packed once.
 *
 * Set `fault` to a name, or to a function of the path that gives one:
 *   offline, down, gone, stalled, garbled, other-units, no-ranges, wrong-hour, wrong-range, portal, too-warm.
 */
export function fakeBucket({
  now = Date.now,
  box: [west, south, east, north] = [6, 45, 10, 48],
  weatherAt = usualWeather,
  terrainAt = (_lat, _lon) => 0,
  models = {},
  repeatsAfter = Infinity,
  mostFiles = 8,
  isFullSize = false,
} = {}) {
  const traitsOf = (name) => ({ ...USUAL, shape: MODELS[name].usualShape, ...MODEL_TRAITS[name], ...models[name] });
  const memo = (most) => {
    const made = new Map();
    return (key, make) => {
      if (!made.has(key)) made.set(key, make());
      if (made.size > most) made.delete(made.keys().next().value);
      return made.get(key);
    };
  };
  const files = memo(mostFiles);
  const grids = memo(20);
  const hours = memo(Number.isFinite(repeatsAfter) ? 10 * repeatsAfter : 2);

  function touchesBox(corners) {
    const lats = corners.map(([lat]) => lat);
    const span = (east - west + 360) % 360 || 360;
    const lons = corners.map(([, lon]) => ((lon - west - span / 2 + 900) % 360) - 180);
    const overlaps = (values, low, high) => Math.max(...values) >= low - 0.1 && Math.min(...values) <= high + 0.1;
    const isOpposite = span < 180 && lons.some((lon) => Math.abs(lon) > 170);
    return !isOpposite && overlaps(lats, south, north) && overlaps(lons, -span / 2, span / 2);
  }

  /** Each chunk, with the places of its points if it is near the box. */
  const gridOf = (name) =>
    grids(name, () => {
      const shape = isFullSize ? traitsOf(name).shape : cropped(traitsOf(name).shape, [west, south, east, north]);
      const { wkt, placeOf } = placeGrid(shape);
      const chunks = chunksOf(shape).map((chunk) => {
        const { x, y, columns, rows } = chunk;
        const isNear = touchesBox(
          [x - 1, x + columns].flatMap((column) => [y - 1, y + rows].map((row) => placeOf(column, row))),
        );
        const placeAt = (_, i) => placeOf(x + (i % columns), y + Math.floor(i / columns));
        return { ...chunk, x: 0, y: 0, places: isNear && Array.from({ length: columns * rows }, placeAt) };
      });
      return { wkt, chunks, nx: shape.nx, ny: shape.ny };
    });

  /** `storedAt(chunk, index)` gives the nth value of a chunk near the box. */
  const pack = (chunks, storedAt) =>
    chunks.map((chunk, n) =>
      chunk.places ? packWindow(chunk, (x, y) => storedAt(n, y * chunk.columns + x)) : emptyChunk(chunk),
    );
  const variablesOf = (name) => Object.keys(VARIABLES).filter((variable) => !traitsOf(name).lacks.test(variable));

  function arraysAt(name, hour, warming) {
    const { isEmpty, change = (weather) => weather, turn, hoursPerStep } = traitsOf(name);
    const { chunks, nx, ny } = gridOf(name);
    const at = ([lat, lon]) => (isEmpty?.(lat, lon) ? undefined : change(weatherAt(lat, lon, hour * HOUR)));
    const weather = chunks.map(({ places }) => (places || []).map(at));
    return variablesOf(name).map((variable) => {
      const [unit, scale, value] = VARIABLES[variable];
      const storedAt = (n, i) => {
        const exact = weather[n][i] && value(weather[n][i], turn(chunks[n].places[i][1]), hoursPerStep);
        return Number.isFinite(exact) ? Math.round((exact + (unit === '°C' ? warming : 0)) * scale) : UNKNOWN;
      };
      return { name: variable, unit, scale, nx, ny, chunks: pack(chunks, storedAt) };
    });
  }

  function stepFile(name, run, hour, fault) {
    const warming = fault === 'too-warm' ? 12 : 0;
    const arrays = hours(`${name} ${hour % repeatsAfter} ${warming}`, () => arraysAt(name, hour, warming))
      .filter(({ unit }) => hour > run || unit !== 'mm')
      .map((array) => (fault === 'other-units' && array.unit === 'm/s' ? { ...array, unit: 'kn' } : array));
    const valid_time = (fault === 'wrong-hour' ? hour + 1 : hour) * 3600;
    const file = writeOmFile(hour % 2 ? arrays.reverse() : arrays, {
      crs_wkt: gridOf(name).wkt,
      forecast_reference_time: run * 3600,
      valid_time,
    });
    return fault === 'garbled' ? file.map((byte, at) => (at < file.length / 2 ? byte + at : byte)) : file;
  }

  function terrainFile(name) {
    const { chunks, nx, ny } = gridOf(name);
    const storedAt = (n, i) => Math.round(terrainAt(...chunks[n].places[i])) || -999;
    return writeOmFile([{ name: '', scale: 1, nx, ny, chunks: pack(chunks, storedAt) }]);
  }

  function listing(name, run) {
    const { reach, hoursPerStep } = traitsOf(name);
    const text = (hour, length) => `${new Date(hour * HOUR).toISOString().slice(0, length)}Z`;
    const valid_times = Array.from({ length: reach(run % 24) / hoursPerStep + 1 }, (_, step) =>
      text(run + step * hoursPerStep, 16),
    );
    const crs_wkt = gridOf(name).wkt;
    return Buffer.from(
      JSON.stringify({
        completed: true,
        reference_time: text(run, 19),
        valid_times,
        variables: variablesOf(name),
        crs_wkt,
      }),
    );
  }

  function contentOf(path, fault) {
    const [, name, rest] = /\/data(?:_spatial)?\/(\w+)\/(.*)$/.exec(path) ?? [];
    if (!MODELS[name] || traitsOf(name).isGone) return undefined;
    const { hoursLate, reach } = traitsOf(name);
    const every = MODELS[name].hoursBetweenRuns;
    const latest = Math.floor((now() / HOUR - hoursLate - (fault === 'stalled' ? 72 : 0)) / every) * every;
    if (rest === 'latest.json') return listing(name, latest);
    if (rest === 'static/HSURF.om') return files(path, () => terrainFile(name));
    const [, runDay, runHour, day, hh] = /^(.{10})\/(\d\d)00Z\/(?:meta\.json|(.{10})T(\d\d)00\.om)$/.exec(rest) ?? [];
    const run = Date.parse(`${runDay?.replaceAll('/', '-')}T${runHour}:00Z`) / HOUR;
    if (!(run <= latest && run % every === 0)) return undefined;
    if (!day) return listing(name, run);
    const hour = Date.parse(`${day}T${hh}:00Z`) / HOUR;
    if (hour < run || hour > run + reach(run % 24)) return undefined;
    bucket.stats.files.add(path);
    return files(`${path} ${fault}`, () => stepFile(name, run, hour, fault));
  }

  function reply(path, range, fault) {
    const plain = (status, bytes) => ({
      status,
      headers: { date: new Date(now()).toUTCString() },
      bytes: Buffer.from(bytes),
    });
    if (fault === 'portal') return plain(200, '<!doctype html><title>Welcome to the hotel</title>');
    if (fault === 'down' || fault === 'gone') return plain(fault === 'down' ? 503 : 403, '<Error/>');
    const content = contentOf(path, fault);
    if (!content) return plain(404, '<Error/>');
    if (!range || fault === 'no-ranges') return plain(200, content);
    const from = range.offset === undefined ? Math.max(content.length - range.length, 0) : range.offset;
    const start = fault === 'wrong-range' ? from + 1 : from;
    const bytes = content.subarray(start, start + range.length);
    return {
      status: 206,
      headers: { 'content-range': `bytes ${start}-${start + bytes.length - 1}/${content.length}` },
      bytes,
    };
  }

  async function get(url, range = undefined) {
    const answer = bucket.answer(url, range);
    if (!answer) throw networkFault(Object.assign(new Error(), { code: 'ENOTFOUND' }), 'bucket.test');
    if (range && answer.status === 200) throw new HttpError('refused', 'bucket.test does not serve byte ranges.', '');
    return answer;
  }

  const bucket = {
    fault: null,
    stats: { requests: 0, bytes: 0, files: new Set() },
    /** The models whose files have been read. */
    modelsRead: () => [...new Set([...bucket.stats.files].map((path) => /spatial\/(\w+)/.exec(path)[1]))],
    answer(path, range) {
      const fault = typeof bucket.fault === 'function' ? bucket.fault(path) : bucket.fault;
      if (fault === 'offline') return undefined;
      const answer = reply(path, range, fault);
      bucket.stats.requests++;
      bucket.stats.bytes += answer.bytes.length;
      return answer;
    },
    /** The part of an HttpClient that reads the bucket, without sockets. */
    client: { getBytes: (url) => get(url), getRange: (url, range) => get(url, range) },
    /** For `createServer`. */
    handle(request, response) {
      const [, first, last] = /^bytes=(\d*)-(\d+)$/.exec(request.headers.range ?? '') ?? [];
      const range = first ? { offset: Number(first), length: last - first + 1 } : last && { length: Number(last) };
      const answer = bucket.answer(request.url, range);
      if (answer) response.writeHead(answer.status, answer.headers).end(answer.bytes);
      else request.socket.destroy();
    },
  };
  return bucket;
}
