/** The continuous schemes of d3-scale-chromatic. They are listed so that settings can be checked without loading it. */
// biome-ignore format: a table
export const SCHEME_NAMES = [
  'Blues', 'BrBG', 'BuGn', 'BuPu', 'Cividis', 'Cool', 'CubehelixDefault', 'GnBu', 'Greens', 'Greys', 'Inferno',
  'Magma', 'OrRd', 'Oranges', 'PRGn', 'PiYG', 'Plasma', 'PuBu', 'PuBuGn', 'PuOr', 'PuRd', 'Purples', 'Rainbow',
  'RdBu', 'RdGy', 'RdPu', 'RdYlBu', 'RdYlGn', 'Reds', 'Sinebow', 'Spectral', 'Turbo', 'Viridis', 'Warm', 'YlGn',
  'YlGnBu', 'YlOrBr', 'YlOrRd',
] as const;

export type SchemeName = (typeof SCHEME_NAMES)[number];
