import * as z from 'zod';

export const webSection = z.strictObject({
  host: z.string().default('127.0.0.1').describe('The address to listen on.'),
  port: z.int().min(1).max(65535).default(8080).describe('The port to listen on.'),
  token: z.string().optional().describe('The secret that changes need.'),
});

export const siteSection = z.strictObject({
  dir: z.string().describe('The folder that the static site is written to after each refresh.'),
});

export type WebSettings = z.output<typeof webSection>;
export type SiteSettings = z.output<typeof siteSection>;
