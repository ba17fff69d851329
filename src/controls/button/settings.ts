import * as z from 'zod';

const LAST_HEADER_GPIO = 27;

export const buttonSection = z
  .strictObject({
    gpio: z
      .int()
      .min(0)
      .max(511)
      .describe('The GPIO (BCM) number of the pin, not its place on the header. The button joins it to ground.'),
    chip: z
      .string()
      .regex(/^(\/dev\/)?gpiochip\d+$/, 'use a name that gpiodetect lists, such as gpiochip0')
      .optional()
      .describe("The GPIO chip, such as `gpiochip0`. Default: the one behind a Raspberry Pi's header."),
  })
  .refine(({ gpio, chip }) => chip !== undefined || gpio <= LAST_HEADER_GPIO, {
    path: ['gpio'],
    error: `use the GPIO (BCM) number, 0 to ${LAST_HEADER_GPIO}, and not the place on the header: pin 35 is GPIO 19`,
  });

export type ButtonSettings = z.output<typeof buttonSection>;
