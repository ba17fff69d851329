// Choosing what the map shows: a town, an area, the browser's location or a boundary file, with a preview.

import { UserError } from '../../../base/errors.ts';
import { MEGABYTE } from '../../../base/numbers.ts';
import { SURFACE } from '../../../region/landmarks/landmarks.ts';
import type { Size } from '../../../region/panel-size.ts';
import type { Preview } from '../../../region/region-jobs.ts';
import { channels } from '../../../render/colour/colour.ts';
import { blackFrame } from '../../../render/frame.ts';
import { type FoundPlace, UPLOAD_MEGABYTES } from '../../page-data.ts';
import { element } from '../dom.ts';
import { faultWords } from '../live/api.ts';
import type { Setup } from './dialog.ts';
import { latestOnly } from './latest-only.ts';
import { browserPosition, NOTHING_FOUND } from './location.ts';
import { button, control, ledPicture } from './parts.ts';

/** About the same reach in each unit. */
const USUAL_RADIUS = { km: 100, mi: 60 };
const PREVIEW_SIDE = 208;

const LAND = channels(0x6fe3c1);
const OTHER_SURFACES: Record<string, number[]> = {
  [SURFACE.water]: channels(0x16306e),
  [SURFACE.border]: channels(0x24594b),
  [SURFACE.stateLine]: channels(0x47a288),
};

type Area = { around: string } | { place: string } | { upload: string; title: string };

function pictureOf({ width, height, mask, surface }: Preview): HTMLCanvasElement {
  const frame = blackFrame(width, height);
  const cells = surface?.join('') ?? '';
  for (const [pixel, cell] of [...mask.join('')].entries()) {
    if (cell === '#') frame.rgb.set(OTHER_SURFACES[cells.charAt(pixel)] ?? LAND, pixel * 3);
  }
  return ledPicture(frame, PREVIEW_SIDE);
}

/** The notes are those of the command line, whose flags mean nothing here. */
const withoutFlags = (note: string) =>
  note
    .replace(/ ?Add --.*/, '')
    .replace('--size ', '')
    .replace(/^(For a map around|Found ).*/, '');

const areaOf = ({ name, kind }: FoundPlace): Area =>
  kind === 'town' || kind === 'point' ? { around: name } : { place: name };

function remarkOn({ name, kind, country }: FoundPlace): string {
  if (kind === 'town') return `town in ${country}`;
  return kind === 'country' || !country || country === name ? kind : `area in ${country}`;
}

/** What is chosen unasked. A near miss, or one of several equal namesakes, is left to the user. */
function likeliestOf(found: FoundPlace[]): FoundPlace | undefined {
  const [meant, rival] = found.filter(({ suggested }) => !suggested);
  if (!meant || rival) return undefined;
  // Whoever types Bern or Milan means the town, and not the province that is named after it.
  const isNamesake = ({ kind, name }: FoundPlace) => kind === 'town' && name.split(', ')[1] === meant.name;
  return found[1] && isNamesake(found[1]) ? found[1] : meant;
}

export function createPlacePicker(setup: Setup, size: () => Size, unit: keyof typeof USUAL_RADIUS) {
  const search = control('input', {
    type: 'search',
    ariaLabel: 'Place',
    placeholder: 'A town, region or country',
    autocomplete: 'off',
    maxLength: 2000,
    autofocus: true,
  });
  const matches = Object.assign(element('div', 'matches'), { id: 'matches', role: 'radiogroup', ariaLabel: 'Matches' });
  const radius = control('input', { type: 'number', inputMode: 'numeric', valueAsNumber: USUAL_RADIUS[unit] });
  const radiusRow = element('label', 'line', radius, `${unit} to the nearer edges`);
  const where = control('input', { type: 'text', placeholder: 'NAME=Bavaria', autocapitalize: 'off' });
  const whereRow = element('label', 'line', 'Only the parts with', where);
  const file = control('input', { type: 'file', hidden: true });
  const stage = element('div', 'preview-stage');
  const notes = Object.assign(element('p', ''), { id: 'preview-notes', role: 'status' });
  const preview = element('div', 'setup-preview', stage, notes);
  let area: Area | undefined;
  /** Settles when the search for what has been typed is over. */
  let searching = Promise.resolve();
  let endSearch = () => {};

  function request(): object | undefined {
    if (!area) return undefined;
    const { width, height } = size();
    const detail = 'around' in area ? { radius: `${radius.value}${unit}` } : {};
    return { ...area, ...detail, where: ('upload' in area && where.value.trim()) || undefined, width, height };
  }

  const askForPreview = latestOnly(
    async () => area && setup.api.post<Preview>('setup/preview', request()!),
    (answer) => {
      stage.ariaBusy = String(answer.status === 'rejected');
      if (answer.status === 'rejected') return notes.replaceChildren(faultWords(answer.reason));
      if (!answer.value || !area) return;
      const { title, mask, width, height } = answer.value;
      const percentLit = Math.ceil((100 * mask.join('').replaceAll('.', '').length) / (width * height));
      const summary =
        'around' in area ? `${radius.value} ${unit} around ${area.around}` : `${title}: ${percentLit}% of the LEDs lit`;
      stage.replaceChildren(Object.assign(pictureOf(answer.value), { role: 'img', ariaLabel: summary }));
      notes.textContent = [summary, ...answer.value.notes.map(withoutFlags)].filter(Boolean).join('\n');
    },
  );

  function pick(next: Area | undefined): void {
    area = next;
    radiusRow.hidden = !(area && 'around' in area);
    whereRow.hidden = !(area && 'upload' in area);
    preview.hidden = !area;
    stage.ariaBusy = 'true';
    askForPreview();
  }

  function matchRow(match: FoundPlace, checked: boolean): HTMLElement {
    const radio = control('input', { type: 'radio', name: 'place', value: match.name, checked });
    radio.onchange = () => pick(areaOf(match));
    return element('label', '', radio, element('span', '', match.name), element('small', '', remarkOn(match)));
  }

  const askForPlaces = latestOnly(
    async () =>
      search.value.trim() ? setup.api.post<FoundPlace[]>('setup/places', { text: search.value.trim() }) : [],
    (answer) => {
      const found = answer.status === 'fulfilled' ? answer.value : [];
      const none = answer.status === 'rejected' ? faultWords(answer.reason) : NOTHING_FOUND;
      const chosen = likeliestOf(found);
      const rows = found.map((match) => matchRow(match, match === chosen));
      matches.replaceChildren(...(rows.length > 0 || !search.value.trim() ? rows : [none]));
      pick(chosen && areaOf(chosen));
      endSearch();
    },
  );

  function startSearch(): void {
    const endEarlier = endSearch;
    searching = new Promise((resolve) => {
      endSearch = resolve;
    });
    void searching.then(endEarlier);
    askForPlaces();
  }

  async function useLocation(): Promise<void> {
    const { lat, lon } = await browserPosition();
    search.value = `${lat}, ${lon}`;
    startSearch();
  }

  async function upload(chosen: File): Promise<void> {
    if (chosen.size > UPLOAD_MEGABYTES * MEGABYTE) {
      throw new UserError(`The file is over the limit of ${UPLOAD_MEGABYTES} MB.`, 'Zip it, or use a simplified copy.');
    }
    const stored = await setup.api.post<{ upload: string }>(
      `setup/upload?name=${encodeURIComponent(chosen.name)}`,
      chosen,
    );
    search.value = '';
    matches.replaceChildren();
    pick({ ...stored, title: chosen.name.replace(/(?<=.)\.[^.]*(\.gz)?$/, '').slice(0, 100) });
  }

  search.oninput = startSearch;
  radius.oninput = () => pick(area);
  where.oninput = () => pick(area);
  file.onchange = () => setup.attempt(() => file.files?.[0] && upload(file.files[0]));
  const otherWays = element(
    'div',
    'line',
    button('quiet', () => setup.attempt(useLocation), 'Use my location'),
    button('quiet', () => file.click(), 'Boundary file'),
    file,
  );
  pick(undefined);

  return {
    content: [search, matches, preview, radiusRow, whereRow, otherWays],
    showAgain: () => pick(area),
    /** The body of a request for the chosen map. It waits for a search that is under way. */
    async chosen(): Promise<object> {
      await searching;
      const remedy = matches.querySelector('input') ? 'Choose one from the list.' : 'Search for one.';
      return request() ?? Promise.reject(new UserError('No place is chosen.', remedy));
    },
  };
}
