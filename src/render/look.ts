import type { WordsLook } from '../outlook/sentences.ts';
import { type Thresholds, type WarningKind, type WarningsLook, warningUnit } from '../outlook/warnings.ts';
import type { Position, Region } from '../region/region.ts';
import { fromUnit, UNIT_SYSTEMS, type Units } from '../weather/model/units.ts';
import type { SchemeName } from './colour/scheme-names.ts';
import type { LayerName } from './layers.ts';

export const CORNERS = ['top-left', 'top-right', 'bottom-left', 'bottom-right'] as const;
export type Corner = (typeof CORNERS)[number];

/** How one layer's values become colours. Values are in the look's units; colours are `#rgb` or `#rrggbb`. */
export interface ScaleLook {
  scheme?: SchemeName;
  /** Colours spread over the range, or each pinned to a value. */
  stops?: string[] | { value: number; colour: string }[];
  reverse?: boolean;
  range?: 'auto' | [min: number, max: number];
  steps?: number;
}

/** What is drawn over the map unless the legend is off. Each can also be turned on or off by itself. */
const EXTRAS = ['timeline', 'warningIcon', 'arrows', 'lightning'] as const;
type Extra = (typeof EXTRAS)[number];

/** How the map is drawn. It is plain JSON, so that a page can render exactly what the panel does. */
export interface Look extends WordsLook, WarningsLook, Partial<Record<Extra, boolean>> {
  /** True finds the emptiest place. */
  legend: boolean | Corner;
  scales: Partial<Record<LayerName, ScaleLook>>;
  colourBlind: boolean;
  /** Whether particles drift on the wind layer; `forecast` is in that view only. */
  particles: boolean | 'forecast';
  /** Whether rain and snow beyond the outline show, dimmed. */
  outside?: boolean;
  /** Whether water, coasts, borders and main towns are drawn, where the region has them. */
  landmarks?: boolean;
  clock: boolean;
  /** Where the user lives: leave it out of anything that is published. */
  home?: Position;
}

/** A look as the `display` settings give it. */
export type LookSettings = Partial<Omit<Look, 'units'>> & {
  units?: keyof typeof UNIT_SYSTEMS | Partial<Units>;
  /** Thresholds in `units`. */
  warnings?: Partial<Omit<Thresholds, 'thunder' | 'ice'>> & { thunder?: boolean; ice?: boolean | number };
};

export const LOOK_DEFAULTS = {
  legend: true,
  units: 'metric',
  colourBlind: false,
  particles: 'forecast',
  clock: false,
  timeFormat: '24h',
} as const satisfies LookSettings;

export const shows = (look: Look, extra: Extra) => look[extra] ?? look.legend !== false;

/** A warning that is merely turned on keeps its usual threshold. */
function thresholdsOf(levels: NonNullable<LookSettings['warnings']>, units: Units): Look['thresholds'] {
  const thresholds: Look['thresholds'] = {};
  for (const [kind, level] of Object.entries(levels) as [WarningKind, number | boolean | undefined][]) {
    if (level === false) thresholds[kind] = false;
    if (typeof level === 'number') thresholds[kind] = fromUnit(level, warningUnit(kind, units));
  }
  return thresholds;
}

/** Fills in the defaults, which differ for a region made around a place, and leaves out whatever else `settings` holds. */
export function lookOf(settings: LookSettings = {}, region: Pick<Region, 'home'> = {}): Look {
  const { units: chosen = LOOK_DEFAULTS.units, timeZone, language, home = region.home } = settings;
  const units = { ...UNIT_SYSTEMS.metric, ...(typeof chosen === 'string' ? UNIT_SYSTEMS[chosen] : chosen) };
  const thresholds = settings.warnings ? thresholdsOf(settings.warnings, units) : settings.thresholds;
  return {
    legend: settings.legend ?? LOOK_DEFAULTS.legend,
    units,
    scales: settings.scales ?? {},
    colourBlind: settings.colourBlind ?? LOOK_DEFAULTS.colourBlind,
    particles: settings.particles ?? LOOK_DEFAULTS.particles,
    clock: settings.clock ?? LOOK_DEFAULTS.clock,
    timeFormat: settings.timeFormat ?? LOOK_DEFAULTS.timeFormat,
    ...Object.fromEntries(EXTRAS.flatMap((extra) => (settings[extra] === undefined ? [] : [[extra, settings[extra]]]))),
    ...(settings.outside && { outside: true }),
    ...(thresholds && { thresholds }),
    ...(timeZone && { timeZone }),
    ...(language && { language }),
    ...(home && { home }),
    ...((settings.landmarks ?? region.home) && { landmarks: true }),
  };
}
