import { html, type Markup } from './html.ts';

/** Strokes on a 24 by 24 square. */
const PATHS = {
  temperature: 'M10 14.2V5a2 2 0 0 1 4 0v9.2a4 4 0 1 1-4 0zM12 10v7.5',
  precipitation: 'M12 3.5c3.6 4.2 6 7.4 6 10.8a6 6 0 0 1-12 0c0-3.4 2.4-6.6 6-10.8z',
  wind: 'M3 9h9.5a2.75 2.75 0 1 0-2.6-3.7M3 13h15a3 3 0 1 0-2.8-4M3 17h8.5a2.25 2.25 0 1 1-2.1 3',
  clouds: 'M7 18.5a4.25 4.25 0 0 1-.4-8.48 5.75 5.75 0 0 1 11.2 1.03 3.75 3.75 0 0 1-.55 7.45z',
  humidity:
    'M3 7q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0M3 12q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0M3 17q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0',
  pressure: 'M5.6 19a9 9 0 1 1 12.8 0M12 13l4-4.5M11 13a1 1 0 1 0 2 0 1 1 0 0 0-2 0',
  play: 'M8.5 5.5v13l10-6.5z',
  pause: 'M8 6h2v12H8zM14 6h2v12h-2z',
  close: 'M6 6l12 12M18 6 6 18',
  place: 'M12 21c4.3-4.3 6.5-7.9 6.5-11a6.5 6.5 0 0 0-13 0c0 3.1 2.2 6.7 6.5 11zM10 10a2 2 0 1 0 4 0 2 2 0 0 0-4 0',
};

export function icon(name: keyof typeof PATHS): Markup {
  return html`<svg class="icon icon-${name}" viewBox="0 0 24 24" aria-hidden="true"><path d="${PATHS[name]}"/></svg>`;
}
