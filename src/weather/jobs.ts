// The long computations. Each is a plain function of plain data, so that another thread can run it.

/** The file of each job, which exports it under the same name. */
const JOBS = {
  fillFields: () => import('./estimate/fill.ts'),
  fillCompactFields: () => import('./estimate/compact-fill.ts'),
  choosePoints: () => import('./estimate/choose-points.ts'),
  nearestTowns: () => import('./sources/points/nearest-towns.ts'),
  demoSamples: () => import('./sources/points/providers/demo-weather.ts'),
  demoAir: () => import('./sources/points/providers/demo-weather.ts'),
  readSite: () => import('./site-data/parse.ts'),
  planMosaic: () => import('./sources/radar/tiles.ts'),
  readCoverage: () => import('./sources/radar/read-tiles.ts'),
  readFrame: () => import('./sources/radar/read-tiles.ts'),
  hasStillEchoes: () => import('./sources/radar/make-rain.ts'),
  makeRain: () => import('./sources/radar/make-rain.ts'),
  readNwsList: () => import('./sources/alerts/read-nws.ts'),
  readNwsZone: () => import('./sources/alerts/read-nws.ts'),
  readCap: () => import('./sources/alerts/read-cap.ts'),
  rankModels: () => import('./sources/grids/fit.ts'),
  fitOf: () => import('./sources/grids/fit.ts'),
  weightsFor: () => import('./sources/grids/resample.ts'),
  decodeStep: () => import('./sources/grids/decode.ts'),
  decodeTerrain: () => import('./sources/grids/decode.ts'),
  fadeOver: () => import('./sources/grids/fade.ts'),
  packPlane: () => import('./sources/grids/pack.ts'),
  unpackPlane: () => import('./sources/grids/pack.ts'),
  packPlanes: () => import('./sources/grids/pack.ts'),
  unpackSeries: () => import('./sources/grids/pack.ts'),
};

export type JobName = keyof typeof JOBS;
type Exports<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
type Job<Name extends JobName> = Extract<Exports<Name>[Name & keyof Exports<Name>], (...inputs: never[]) => unknown>;

/** Runs a job. It works on copies of its inputs, so only its result comes back. */
export type Compute = <Name extends JobName>(
  name: Name,
  ...inputs: Parameters<Job<Name>>
) => Promise<Awaited<ReturnType<Job<Name>>>>;

/** Runs a job on the thread that calls it. */
export async function runJob(name: JobName, inputs: unknown[]): Promise<unknown> {
  const exports: Record<string, unknown> = await JOBS[name]();
  return (exports[name] as (...inputs: unknown[]) => unknown)(...inputs);
}
