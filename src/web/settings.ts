import * as z from 'zod';

const HOST_NAME = /^[a-z\d_]([a-z\d_.-]*[a-z\d])?$/i;

const address = z
  .string()
  .trim()
  .refine(
    (host) => HOST_NAME.test(host) || z.regexes.ipv6.test(host),
    'use an address alone, with no http:// or port, such as 0.0.0.0',
  );

export const webSection = z.strictObject({
  host: address
    .default('127.0.0.1')
    .describe('The address to listen on; `0.0.0.0` opens the page to your network, and changes then need the token.'),
  port: z.int().min(1).max(65535).default(8080).describe('The port to listen on.'),
  token: z
    .string()
    .trim()
    .regex(/^[ -~]+$/, 'use only ASCII letters, digits and punctuation')
    .optional()
    .describe('The secret that changes need. Default: none on loopback, else one that is generated.'),
  hostNames: z
    .array(z.string().trim().regex(HOST_NAME, 'use a name alone, with no http:// or port, such as map.example.org'))
    .default([])
    .describe('More names that the page answers to, such as that of a reverse proxy. Changes then need the token.'),
});

export const SITE_URL_REMEDY = 'a web address with no password, ? or #, such as https://example.org/weather/';

/** It is published in the page, so it must hold no password. */
export const siteUrl = z
  .string()
  .trim()
  .refine((url) => /^https?:\/\/[^\s/@?#]+(\/[^?#]*)?$/i.test(url) && URL.canParse(url), `use ${SITE_URL_REMEDY}`);

export const siteSection = z.strictObject({
  dir: z.string().min(1).describe('The folder that the static site is written to after each refresh.'),
  url: siteUrl.optional().describe('The address that the site is published at, for link previews and snippets.'),
});

export type WebSettings = z.output<typeof webSection>;
