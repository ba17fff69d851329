import { UserError } from '../../../../base/errors.ts';
import type { HttpReply } from '../../../../base/http.ts';
import { statusFault } from '../../../fetch-error.ts';
import { DATA_FILE } from '../../../site-data/site-data.ts';
import type { Report } from './provider.ts';
import type { RelayService } from './service.ts';

/** Takes the address as people copy it: with or without the last slash, the page's name, or its layer and hour. */
export function dataUrlOf(siteUrl: string): URL {
  const url = new URL(siteUrl);
  const folder = url.pathname.replace(/\/(index\.html|weathergrid-data\.js)?$/, '');
  url.pathname = `${folder}/${DATA_FILE}`;
  url.hash = '';
  return url;
}

function conditionsFrom({ headers }: HttpReply): Record<string, string> {
  const { etag, 'last-modified': modified } = headers;
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}

/** Follows an exported site. While the site is unchanged, a refresh is one request with an empty answer. */
export function createSiteProvider(siteUrl: string): RelayService {
  const url = dataUrlOf(siteUrl);
  // Without any login or query, which may be secret.
  const address = url.origin + url.pathname;
  const name = `the site at ${url.host}`;
  let last: { report: Report; gridId: string; conditions: Record<string, string> } | undefined;

  return {
    kind: 'relay',
    name,
    address: siteUrl,
    source: { credit: `Weather from ${url.host}`, link: url.origin, simulated: false },
    refreshMinutes: 10,
    async fetch(_, context, compute) {
      const { gridId } = context.region;
      const known = last?.gridId === gridId ? last : undefined;
      const reply = await context.get(url.href, known?.conditions);
      if (known && reply.status === 304) return known.report;
      if (reply.status === 404) {
        throw new UserError(`There is nothing at ${address}.`, 'Set provider.url to the address of an exported site.');
      }
      if (reply.status !== 200) throw statusFault(name, reply);
      const report = await compute('readSite', reply.text, address, context.region);
      last = { report, gridId, conditions: conditionsFrom(reply) };
      return report;
    },
  };
}
