// Where the user is, as the browser and the town list know it.
import { SECOND } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import type { Position } from '../../../region/region.ts';
import type { Setup } from './dialog.ts';
import type { Slot } from './fields.ts';
import { askLine, button } from './parts.ts';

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
export function homeFinder(setup: Setup, slot: Slot, redraw: () => void): Node[] {
  const take = (find: () => Promise<Position>) =>
    setup.attempt(async () => {
      slot.set(await find());
      redraw();
    });
  const locate = (text: string) => take(() => setup.api.post<Position>('setup/locate', { text }));
  return [
    askLine('Town', 'A town, or a link to a map', 'Find', locate),
    button('quiet', () => take(browserPosition), 'Use my location'),
  ];
}
