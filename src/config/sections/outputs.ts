import * as z from 'zod';

export const outputSection = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('terminal') }).describe('The terminal that the service runs in.'),
]);

export type OutputSettings = z.output<typeof outputSection>;
