// The two APIs behind weather-server.ts, with their free limits.
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';

const tenths = (value) => Math.round(value * 10) / 10;
const json = (status, body) => ({ status, text: JSON.stringify(body) });

export const heightAt = (lat, lon) => Math.round(600 + 500 * Math.sin(lat * 2) * Math.cos(lon * 2));

/** Smooth weather that differs from place to place and from hour to hour. */
export function weatherAt(lat, lon, time) {
  const phase = (time / DAY) * 2 * Math.PI;
  const wave = Math.sin(lon + lat / 2 - phase);
  return {
    temperature: tenths(10 + 6 * Math.sin(phase) + 5 * Math.sin(lat) + 3 * Math.cos(lon)),
    precipitation: tenths(Math.max(4 * wave - 1, 0)),
    snow: 0,
    windSpeed: tenths(7 + 5 * Math.cos(lat + phase)),
    windDirection: Math.round(250 + 60 * wave),
    cloudCover: Math.round(55 + 45 * wave),
    humidity: Math.round(70 + 20 * wave),
    pressure: tenths(1010 - 12 * wave),
    windGust: tenths(12 + 7 * Math.cos(lat + phase)),
    thunder: Number(wave > 0.9),
    uvIndex: tenths(3 + 2 * wave),
    airQuality: Math.round(120 + 40 * wave),
  };
}

function count(server, kind, items, weight = 1) {
  server.stats.calls += items * weight;
  server.stats[kind] += items;
  server.onCalls(items * weight);
}

const VARIABLES = {
  temperature_2m: (weather) => weather.temperature,
  precipitation: (weather) => weather.precipitation,
  snowfall: (weather) => weather.snow * 0.7,
  wind_speed_10m: (weather, speedFactor) => weather.windSpeed * speedFactor,
  wind_direction_10m: (weather) => weather.windDirection,
  cloud_cover: (weather) => weather.cloudCover,
  relative_humidity_2m: (weather) => weather.humidity,
  pressure_msl: (weather) => weather.pressure,
  wind_gusts_10m: (weather) => weather.windGust,
  weather_code: (weather) => 3 + 92 * weather.thunder,
  uv_index: (weather) => weather.uvIndex,
  apparent_temperature: (weather) => weather.temperature - 2,
  us_aqi: (weather) => weather.airQuality,
  european_aqi: (weather) => weather.airQuality / 2,
};

const WINDOWS = [
  { fault: 'minutely', length: MINUTE, limit: 600, reason: 'Minutely API request limit exceeded.' },
  { fault: 'hourly', length: HOUR, limit: 5000, reason: 'Hourly API request limit exceeded.' },
  { fault: 'daily', length: DAY, limit: 10_000, reason: 'Daily API request limit exceeded.' },
];

/** Its counters are cleared by the clock, and are checked before a request is counted. */
export function openMeteoApi(server) {
  const windows = WINDOWS.map((window) => ({ ...window, number: 0, spent: 0 }));
  const refuse = (status, reason) => json(status, { error: true, reason });

  function forecast(places, query, fault) {
    const first = Math.floor(server.now() / HOUR) - Number(query.get('past_hours'));
    const length = Number(query.get('past_hours')) + Number(query.get('forecast_hours'));
    const times = Array.from({ length }, (_, step) => (first + step) * HOUR);
    const speedFactor = query.get('wind_speed_unit') === 'ms' ? 1 : 3.6;
    const names = query.get('hourly').split(',');
    function hourlyAt(lat, lon, isAbsurd = false) {
      const series = times.map((time) => (server.weatherAt ?? weatherAt)(lat, lon, time));
      const hourly = { time: times.map((time) => time / 1000) };
      for (const name of names) {
        const read = VARIABLES[name];
        if (Number.isNaN(Number(read(series[0], speedFactor)))) continue;
        const isNull = fault === 'nulls' || fault === `no ${name}`;
        hourly[name] = series.map((weather) => (isNull ? null : read(weather, speedFactor)));
      }
      if (isAbsurd) hourly.temperature_2m.fill(-3276.8);
      return JSON.stringify(hourly);
    }
    const everywhere = server.isUniform ? hourlyAt(...places[0], fault === 'absurd') : undefined;
    const replies = places.map(([lat, lon], index) => {
      const hourly = everywhere ?? hourlyAt(lat, lon, fault === 'absurd' && index === 0);
      const latitude = fault === 'nan' && index === 0 ? '-nan' : tenths(lat);
      const id = index > 0 ? `"location_id":${index},` : '';
      return `{"latitude":${latitude},"longitude":${tenths(lon)},"elevation":${heightAt(lat, lon)},${id}"hourly":${hourly}}`;
    });
    return { status: 200, text: places.length === 1 ? replies[0] : `[${replies}]` };
  }

  server.spend = (name) => {
    const window = windows.find(({ fault }) => fault === name);
    Object.assign(window, {
      number: Math.floor((server.now() - server.clearingLag) / window.length),
      spent: window.limit,
    });
  };

  return (route, query, fault) => {
    for (const window of windows) {
      const number = Math.floor((server.now() - server.clearingLag) / window.length);
      if (number !== window.number) Object.assign(window, { number, spent: 0 });
      if (fault === window.fault) return refuse(429, window.reason);
      if (!server.limited || window.spent < window.limit) continue;
      server.stats.overruns++;
      return refuse(429, window.reason);
    }
    if (fault === 'concurrent') return refuse(429, 'Too many concurrent requests');
    if (fault === 'bad-key') return refuse(400, `The supplied API key ${query.get('apikey')} is invalid.`);
    if (fault === 'error-in-200') return refuse(200, 'No data is available for this location');
    if (!/\/v1\/(forecast|elevation|air-quality)$/.test(route)) return refuse(404, 'Not Found');
    const lons = query.get('longitude').split(',').map(Number);
    const places = query
      .get('latitude')
      .split(',')
      .map((lat, index) => [Number(lat), lons[index]]);
    const isHeights = route.endsWith('elevation');
    if (places.length > (isHeights ? 100 : 1000)) return refuse(400, 'Too many locations');
    const weight = isHeights ? 1 : Math.max(query.get('hourly').split(',').length / 10, 1);
    for (const window of windows) window.spent += places.length * weight;
    count(server, isHeights ? 'heights' : 'points', places.length, weight);
    if (isHeights && fault === 'no-terrain') return { status: 200, text: `{"elevation":[${places.map(() => 'nan')}]}` };
    return isHeights
      ? json(200, { elevation: places.map((place) => heightAt(...place)) })
      : forecast(places, query, fault);
  };
}

/** It counts the last 60 seconds and the calendar month. `server.towns` is a list of `{lat, lon}`. */
export function openWeatherApi(server) {
  const recent = [];
  const month = { end: 0, spent: 0 };

  function isOverLimit(now) {
    while (recent[0] <= now - MINUTE) recent.shift();
    if (now >= month.end) {
      const date = new Date(now);
      Object.assign(month, { end: Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1), spent: 0 });
    }
    return recent.push(now) > 60 || ++month.spent > 1_000_000;
  }

  function reading(lat, lon, query, fault, cloudKey, time = server.now()) {
    const weather = (server.weatherAt ?? weatherAt)(lat, lon, time);
    const temp = fault === 'absurd' ? 999 : weather.temperature + (query.get('units') === 'metric' ? 0 : 273.15);
    return {
      dt: Math.floor((time - (fault === 'old-readings' ? 3 * DAY : 0)) / 1000),
      main: { temp, feels_like: temp - 2, humidity: weather.humidity, pressure: weather.pressure },
      wind: { speed: weather.windSpeed, deg: weather.windDirection },
      rain: weather.precipitation > 0 ? { '1h': weather.precipitation } : null,
      clouds: { [cloudKey]: weather.cloudCover },
    };
  }

  function fiveDays(query, fault) {
    const first = Math.floor(server.now() / (3 * HOUR)) + 1;
    const times = Array.from({ length: 40 }, (_, step) => (first + step) * 3 * HOUR);
    const list = times.map((time) =>
      reading(Number(query.get('lat')), Number(query.get('lon')), query, fault, 'all', time),
    );
    return json(200, { cod: '200', list });
  }

  function box(query, fault) {
    const [west, south, east, north] = query.get('bbox').split(',').map(Number);
    if ((east - west) * (north - south) > 25) return json(400, { cod: '400', message: 'Requested area is too large' });
    count(server, 'boxes', 1);
    const list = server.towns
      .filter(({ lat, lon }) => lat >= south && lat <= north && lon >= west && lon <= east)
      .map(({ lat, lon }) => ({ coord: { Lat: lat, Lon: lon }, ...reading(lat, lon, query, fault, 'today') }));
    return json(200, { cod: 200, cnt: list.length, list });
  }

  return (route, query, fault) => {
    const isBox = route.endsWith('/box/city');
    const isOver = server.limited && isOverLimit(server.now());
    if (isOver) server.stats.overruns++;
    if (isOver || fault === 'blocked') return json(429, { cod: 429, message: 'Your account is blocked for a while.' });
    if (!query.get('appid') || fault === 'bad-key' || (isBox && fault === 'box-gone')) {
      return json(401, { cod: 401, message: `Invalid API key ${query.get('appid')}.` });
    }
    if (fault === 'error-in-200') return json(200, { cod: '500', message: '' });
    if (isBox) return box(query, fault);
    count(server, 'points', 1);
    if (route.endsWith('/forecast')) return fiveDays(query, fault);
    return json(
      200,
      Object.assign(reading(Number(query.get('lat')), Number(query.get('lon')), query, fault, 'all'), { cod: 200 }),
    );
  };
}
