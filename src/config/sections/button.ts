import * as z from 'zod';

export const buttonSection = z.strictObject({
  gpio: z.int().min(0).max(53).describe('The BCM number of the pin. The button joins it to ground.'),
});

export type ButtonSettings = z.output<typeof buttonSection>;
