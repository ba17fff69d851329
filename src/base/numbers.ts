export const MEGABYTE = 2 ** 20;

/** `from` at a share of 0, `to` at 1. */
export const lerp = (from: number, to: number, share: number) => from + (to - from) * share;

export const clamp = (value: number, min = 0, max = 1) => Math.min(Math.max(value, min), max);

/** Unlike `%`, never negative. */
export const modulo = (value: number, period: number) => ((value % period) + period) % period;

/** Adding zero turns -0, which JSON cannot hold, into 0. */
export const rounded = (value: number, decimals: number) => Math.round(value * 10 ** decimals) / 10 ** decimals + 0;
