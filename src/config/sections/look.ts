import * as z from 'zod';

/** The keys of `display` that make up a `Look`. */
export const lookKeys = {
  legend: z.boolean().default(true).describe('Whether the legend is drawn.'),
};
