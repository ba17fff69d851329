// What falls: rain, snow, sleet or freezing rain. Providers send snow codes in warm storms and rain codes in deep frost,
// so what they report is checked against the amounts and the temperature.

/** Sleet is rain and snow together, or ice pellets. The order is stored, so add only at the end. */
export const PRECIPITATION_KINDS = ['rain', 'snow', 'sleet', 'freezing-rain'] as const;
export type PrecipitationKind = (typeof PRECIPITATION_KINDS)[number];

/** The depth of fresh snow. */
export const SNOW_CM_PER_MM_OF_WATER = 0.7;

/** One place in one step of time. A number is NaN where it is unknown. */
export interface Fall {
  /** What the provider calls it, if it says. */
  reported: PrecipitationKind | undefined;
  /** In mm/h of water. */
  precipitation: number;
  /** The part of it that is snow. */
  snow: number;
  /** In °C. */
  temperature: number;
}

type Codes = Partial<Record<PrecipitationKind, number[]>>;

function lookUp(codes: Codes): (code: number) => PrecipitationKind | undefined {
  const kinds = new Map(
    PRECIPITATION_KINDS.flatMap((kind) => (codes[kind] ?? []).map((code) => [code, kind] as const)),
  );
  return (code) => kinds.get(code);
}

/** Dry weather and thunderstorms name no kind. */
export const kindOfWmoCode = lookUp({
  rain: [51, 53, 55, 61, 63, 65, 80, 81, 82],
  snow: [71, 73, 75, 77, 85, 86],
  sleet: [68, 69, 79, 83, 84],
  'freezing-rain': [56, 57, 66, 67],
});

export const kindOfOpenWeatherId = lookUp({
  rain: [300, 301, 302, 310, 311, 312, 313, 314, 321, 500, 501, 502, 503, 504, 520, 521, 522, 531],
  snow: [600, 601, 602, 620, 621, 622],
  sleet: [611, 612, 613, 615, 616],
  'freezing-rain': [511],
});

/** The `precipitation_type` of a model grid. */
export const kindOfGridType = lookUp({ rain: [1], snow: [5, 6], sleet: [7, 8], 'freezing-rain': [3, 12] });

/** A kind as the quantity `reportedKind` stores it. Zero means that nothing falls. */
export const numberOfKind = (kind: PrecipitationKind | undefined) => (kind ? PRECIPITATION_KINDS.indexOf(kind) + 1 : 0);
export const kindOfNumber = (stored: number): PrecipitationKind | undefined => PRECIPITATION_KINDS[stored - 1];

/** What `reportedKind` holds for fog in which nothing falls. It is below zero, since it is no kind of precipitation. */
export const FOG = -1;
export const isWmoFog = (code: number) => code === 45 || code === 48;
export const OPENWEATHER_FOG = 741;

/** Where only rain and snow are told apart, a mixture goes by its larger part. An even one counts as snow. */
export const countsAsSnow = (snow: number, precipitation: number) => snow * 2 >= precipitation;

// These temperatures are judgements, in °C.
/** Flakes melt before they land. */
const WARMEST_SNOW = 5;
/** The ground can stay frozen for a while under milder air. */
const WARMEST_FREEZING_RAIN = 3;
/** Up to here, a snow code is believed though no snowfall comes with it. */
const WARMEST_SNOW_BY_CODE = 1.5;
/** From here down, rain freezes where it lands. Some models have no code for that. */
const RAIN_FREEZES = -1;
/** Colder than this, rain that is not called freezing is far more often snow with a wrong code. */
export const DEEP_FROST = -5;
/** Rain and snow are sleet when each is at least this share of the whole. */
const LEAST_SHARE_OF_SLEET = 0.25;

/**
 * The kind that the amounts and the temperature allow; none when nothing falls. It never makes up sleet or freezing
 * rain, so it is safe for values that were interpolated.
 */
export function plausibleKind({ reported, precipitation, snow, temperature }: Fall): PrecipitationKind | undefined {
  if (!(precipitation > 0)) return undefined;
  if (temperature > WARMEST_SNOW) return 'rain';
  if (reported === 'freezing-rain') return temperature > WARMEST_FREEZING_RAIN ? 'rain' : reported;
  if (reported === 'sleet') return reported;
  if (countsAsSnow(snow, precipitation) || temperature < DEEP_FROST) return 'snow';
  if (reported === 'snow') return temperature > WARMEST_SNOW_BY_CODE ? 'rain' : reported;
  return !reported && Number.isNaN(snow) && temperature <= 0 ? 'snow' : 'rain';
}

/**
 * The kind at a provider's own point or cell; none when nothing falls. Only there do rain and snow together mean sleet,
 * and rain in frost mean ice. Between two points they mean no more than that the points differ.
 */
export function precipitationKind(fall: Fall): PrecipitationKind | undefined {
  const { reported, precipitation, snow, temperature } = fall;
  const kind = plausibleKind(fall);
  if (kind !== 'rain' && kind !== 'snow') return kind;
  const isMixed = Math.min(snow, precipitation - snow) >= LEAST_SHARE_OF_SLEET * precipitation;
  if (isMixed && temperature > RAIN_FREEZES && temperature <= WARMEST_SNOW) return 'sleet';
  return kind === 'rain' && reported === 'rain' && temperature <= RAIN_FREEZES ? 'freezing-rain' : kind;
}
