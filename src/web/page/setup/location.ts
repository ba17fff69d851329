// Where the user is, as the browser and the town list know it.
import { SECOND } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import type { Position } from '../../../region/region.ts';
import type { FoundPlace } from '../../page-data.ts';
import { element } from '../dom.ts';
import type { Setup } from './dialog.ts';
import type { Slot } from './fields.ts';
import { askLine, button, hint, rowButton } from './parts.ts';

export const NOTHING_FOUND =
  'No place has that name. Postcodes are not built in: type the town, or paste coordinates or a link to a map.';
const MOST_TOWNS = 8;
const OTHER_WAYS = 'Type your town, or paste a link from your map app.';

/** To about 100 m, which is finer than any LED. */
const rough = (degrees: number) => Number(degrees.toFixed(3));

export function browserPosition(): Promise<Position> {
  if (!isSecureContext) throw new UserError('Browsers tell their location only to https pages.', OTHER_WAYS);
  return new Promise((resolve, reject) => {
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => resolve({ lat: rough(coords.latitude), lon: rough(coords.longitude) }),
      () => reject(new UserError('The browser did not tell its location.', OTHER_WAYS)),
      { timeout: 15 * SECOND },
    );
  });
}

/** Fills in a position, so that nobody has to look up degrees. */
export function homeFinder(setup: Setup, slot: Slot, redraw: () => void): HTMLElement {
  const answer = element('div', 'list');

  async function take(finding: Promise<Position>, name: string): Promise<void> {
    slot.set(await finding);
    answer.replaceChildren(hint(`Home is ${name}.`));
    redraw();
  }

  const takeTown = ({ name }: FoundPlace) => take(setup.api.post<Position>('setup/locate', { text: name }), name);

  async function find(text: string): Promise<void> {
    const found = await setup.api.post<FoundPlace[]>('setup/places', { text });
    const towns = found.filter(({ kind }) => kind === 'town' || kind === 'point');
    const [meant, rival] = towns.filter(({ suggested }) => !suggested);
    if (meant && !rival) return takeTown(meant);
    const rows = towns.map((town) => rowButton(town.name, town.country, () => setup.attempt(() => takeTown(town))));
    answer.replaceChildren(hint(rows.length > 0 ? 'Which one?' : NOTHING_FOUND), ...rows.slice(0, MOST_TOWNS));
  }

  return element(
    'div',
    'list',
    askLine('Town', 'A town, or a link to a map', 'Find', (text) => setup.attempt(() => find(text))),
    answer,
    button('quiet', () => setup.attempt(() => take(browserPosition(), 'where you are now')), 'Use my location'),
  );
}
