import { type Clock, sleep } from '../../base/clock.ts';
import type { Log } from '../../base/log.ts';
import type { WeatherSettings } from '../../config/sections/weather.ts';
import type { Region } from '../../region/region.ts';
import { openStore } from '../cache/store.ts';
import { type Connect, connect } from '../http/connection.ts';
import type { Surroundings } from './surroundings.ts';

export interface WeatherRequest {
  region: Region;
  settings: WeatherSettings;
  /** Without one, nothing is read or written, and calls are counted for this request alone. */
  cacheDir?: string | undefined;
  clock: Clock;
  log: Log;
  signal?: AbortSignal;
  /** Stands in for the network. */
  connect?: Connect;
}

/** The surroundings of a command that fetches something and ends. */
export function oneOff(request: WeatherRequest): Surroundings {
  const { clock, log, signal = new AbortController().signal } = request;
  const pause = (length: number) => sleep(clock, length, signal);
  return { store: openStore(request.cacheDir), connect: request.connect ?? connect, clock, log, signal, pause };
}
