import { LAYERS } from '../../../render/layers.ts';
import { creditsOf } from '../../../weather/model/forecast.ts';
import { html } from '../../document/html.ts';
import { linkOf } from '../../page-data.ts';
import { hashOf, type Selection } from '../address.ts';
import { byId, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';

/** Stands in for the address of a site that is opened from a disk. */
const EXAMPLE_ADDRESS = 'https://example.org/weather/';
const KINDS = ['frame', 'picture'];

function pageAddress(): string | undefined {
  const published = document.querySelector<HTMLMetaElement>('meta[property="og:url"]')?.content;
  return published ?? (location.protocol === 'file:' ? undefined : location.origin + location.pathname);
}

function snippetsOf({ region, forecast }: ShownMap, { layer, place }: Selection, page: string): string[] {
  const isLive = document.body.dataset.role === 'live';
  const frame = `${page}?compact${hashOf(isLive ? { place } : { layer, place })}`;
  const picture = new URL(isLive ? 'api/frame.png' : `${layer}.png`, page).href;
  const title = `${isLive ? 'Weather' : LAYERS[layer].title} in ${region.title}`;
  // The panel's frame has a pixel for each LED.
  const size = isLive ? 'width:320px;image-rendering:pixelated' : 'max-width:100%';
  const credits = (forecast ? creditsOf(forecast.source) : []).map((each) => {
    const link = linkOf(each);
    return link ? html` <a href="${link}">${each.credit}</a>` : html` ${each.credit}`;
  });
  return [
    html`<iframe src="${frame}" title="${title}" width="700" height="450" style="border:0;max-width:100%" loading="lazy"></iframe>`,
    html`<figure><a href="${page}"><img src="${picture}" alt="${title}" style="${size}"></a><figcaption>${credits}</figcaption></figure>`,
  ].map(({ markup }) => markup);
}

async function copy(field: HTMLTextAreaElement): Promise<void> {
  field.select();
  // The clipboard's own interface is missing on plain HTTP, which is how a Pi serves.
  const write = navigator.clipboard?.writeText(field.value).then(() => true) ?? Promise.resolve(false);
  const isCopied = (await write.catch(() => false)) || document.execCommand('copy');
  setText('embed-note', isCopied ? 'Copied.' : 'The text is selected. Copy it with the keyboard or the menu.');
}

/** The snippets to copy, and the compact page's link to the full one. Gives the function that keeps them current. */
export function createEmbed(): (map: ShownMap, selection: Selection) => void {
  const fields = KINDS.map((kind) => byId<HTMLTextAreaElement>(`embed-${kind}`));
  for (const field of fields) byId(`${field.id}-copy`).addEventListener('click', () => copy(field));
  return (map, selection) => {
    const page = pageAddress();
    const snippets = snippetsOf(map, selection, page ?? EXAMPLE_ADDRESS);
    for (const [i, field] of fields.entries()) field.value = snippets[i]!;
    setText('embed-note', page ? '' : `Replace ${EXAMPLE_ADDRESS} with the address that you publish this folder at.`);
    byId<HTMLAnchorElement>('full-page').href = location.pathname + hashOf({ ...selection, time: null });
  };
}
