import { HOUR } from '../../../base/clock.ts';
import { writtenTime } from '../../../base/local-time.ts';
import type { Credit } from '../../model/forecast.ts';
import type { Field } from '../../model/quantities.ts';
import type { GridModelName } from '../../settings.ts';
import type { GridShape } from './projections.ts';

/** The directory of a model in the bucket. GFS keeps some quantities in a second one, which makes no map alone. */
export type ModelName = GridModelName | 'ncep_gfs025';

export interface Model {
  name: ModelName;
  title: string;
  maker: string;
  licence: { name: string; link: string };
  hoursBetweenRuns: number;
  /** Used only to choose a model. Values are placed by the position that their own file gives. */
  usualShape: GridShape;
  /** The models that fill in what it lacks, in order. */
  fillFrom: ModelName[];
  /** Its winds are along the grid's rows and columns, rather than east and north. */
  windFollowsGrid?: true;
  /** What its files have, but wrongly, so that a wider model must give it. */
  wrongFields?: Field[];
}

const BY = { name: 'CC BY 4.0', link: 'https://creativecommons.org/licenses/by/4.0/' };
const BY_SA = { name: 'CC BY-SA 4.0', link: 'https://creativecommons.org/licenses/by-sa/4.0/' };

const GLOBAL: ModelName[] = ['dwd_icon', 'ncep_gfs013', 'ncep_gfs025'];
const EUROPEAN: ModelName[] = ['dwd_icon_eu', ...GLOBAL];

const regular = (nx: number, ny: number, ends: GridShape['ends']): GridShape => ({
  projection: { kind: 'regular' },
  ends,
  nx,
  ny,
});

const TABLE: Record<ModelName, Omit<Model, 'name'>> = {
  dwd_icon: {
    title: 'ICON',
    maker: 'DWD',
    licence: BY,
    hoursBetweenRuns: 6,
    usualShape: regular(2879, 1441, [-90, -180, 90, 179.75]),
    fillFrom: ['ncep_gfs013', 'ncep_gfs025'],
  },
  dwd_icon_eu: {
    title: 'ICON-EU',
    maker: 'DWD',
    licence: BY,
    hoursBetweenRuns: 3,
    usualShape: regular(1377, 657, [29.5, -23.5, 70.5, 62.5]),
    fillFrom: GLOBAL,
  },
  dwd_icon_d2: {
    title: 'ICON-D2',
    maker: 'DWD',
    licence: BY,
    hoursBetweenRuns: 3,
    usualShape: regular(1215, 746, [43.18, -3.94, 58.08, 20.34]),
    fillFrom: EUROPEAN,
  },
  meteofrance_arome_france0025: {
    title: 'AROME',
    maker: 'Météo-France',
    licence: BY,
    hoursBetweenRuns: 3,
    usualShape: regular(1121, 717, [37.5, -12, 55.4, 16]),
    fillFrom: EUROPEAN,
  },
  ukmo_uk_deterministic_2km: {
    title: 'UK 2 km',
    maker: 'the Met Office',
    licence: BY_SA,
    hoursBetweenRuns: 1,
    usualShape: {
      projection: { kind: 'equal-area', lat0: 54.9, lon0: -2.5 },
      ends: [44.5088, -17.1529, 61.9251, 15.3528],
      nx: 1042,
      ny: 970,
    },
    fillFrom: EUROPEAN,
    // It is about four times too low, but not by a constant factor.
    wrongFields: ['uvIndex'],
  },
  metno_nordic_pp: {
    title: 'MET Nordic',
    maker: 'MET Norway',
    licence: BY,
    hoursBetweenRuns: 1,
    usualShape: {
      projection: { kind: 'conic', parallels: [63, 63], lon0: 15 },
      ends: [52.3027, 1.9185, 72.1853, 41.7643],
      nx: 1796,
      ny: 2321,
    },
    fillFrom: EUROPEAN,
  },
  ncep_hrrr_conus: {
    title: 'HRRR',
    maker: 'NOAA',
    licence: BY,
    hoursBetweenRuns: 1,
    usualShape: {
      projection: { kind: 'conic', parallels: [38.5, 38.5], lon0: -97.5 },
      ends: [21.138, -122.72, 47.8424, -60.918],
      nx: 1799,
      ny: 1059,
    },
    fillFrom: GLOBAL,
    windFollowsGrid: true,
  },
  ncep_gfs013: {
    title: 'GFS',
    maker: 'NOAA',
    licence: BY,
    hoursBetweenRuns: 6,
    usualShape: regular(3072, 1536, [-89.9121, -180, 89.9121, 179.8828]),
    fillFrom: ['ncep_gfs025', 'dwd_icon'],
  },
  ncep_gfs025: {
    title: 'GFS',
    maker: 'NOAA',
    licence: BY,
    hoursBetweenRuns: 6,
    usualShape: regular(1440, 721, [-90, -180, 90, 179.75]),
    fillFrom: [],
  },
  jma_msm: {
    title: 'MSM',
    maker: 'JMA',
    licence: BY,
    hoursBetweenRuns: 3,
    usualShape: regular(481, 505, [22.4, 120, 47.6, 150]),
    fillFrom: GLOBAL,
  },
};

export const MODEL_NAMES = Object.keys(TABLE) as ModelName[];
export const MODELS = Object.fromEntries(MODEL_NAMES.map((name) => [name, { name, ...TABLE[name] }])) as Record<
  ModelName,
  Model
>;

/** A run is published up to 6 hours after its start. If the latest is older than this, publishing has stalled. */
export const oldestRun = ({ hoursBetweenRuns }: Model) => (12 + hoursBetweenRuns) * HOUR;

/** The model, its run and its licence, to which it links. */
export function creditOf({ title, maker, licence }: Model, runAt: number): Credit {
  return { credit: `${title} by ${maker}, run of ${writtenTime(runAt)} UTC (${licence.name})`, link: licence.link };
}
