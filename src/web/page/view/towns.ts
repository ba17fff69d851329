import { fold } from '../../../base/suggest.ts';
import { nearestTown } from '../../../region/distance.ts';
import type { MapTown } from '../../../region/landmarks/landmarks.ts';
import { KM_PER_MILE } from '../../../region/region.ts';
import { byId, element, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';

/** Clear space round a label, in CSS pixels. */
const LABEL_GAP = 2;

const townsOf = (map: ShownMap | undefined) => map?.region.landmarks?.towns ?? [];

/** Such as "Dover" for its own pixel, or "12 km from Dover". Undefined on a map without towns. */
export function townWords(map: ShownMap, pixel: number): string | undefined {
  const { region, look } = map;
  const own = townsOf(map).find((town) => town.pixel === pixel);
  if (own) return own.name;
  const nearest = nearestTown(townsOf(map), { lat: region.lat[pixel]!, lon: region.lon[pixel]! });
  if (!nearest) return undefined;
  const inMiles = look.units.wind === 'mph';
  const length = Math.max(Math.round(inMiles ? nearest.km / KM_PER_MILE : nearest.km), 1);
  return `${length} ${inMiles ? 'mi' : 'km'} from ${nearest.town.name}`;
}

function labelOf({ name, pixel }: MapTown, width: number): HTMLElement {
  const label = element('span', 'town', element('span', '', name));
  label.style.setProperty('--x', String(pixel % width));
  label.style.setProperty('--y', String(Math.floor(pixel / width)));
  return label;
}

const overlap = (a: DOMRect, b: DOMRect) =>
  a.left < b.right + LABEL_GAP && b.left < a.right + LABEL_GAP && a.top < b.bottom && b.top < a.bottom;

/** Puts each name to the right of its dot, or else to the left, or else hides it. Larger towns choose first. */
function placeLabels(labels: HTMLElement): void {
  const board = labels.getBoundingClientRect();
  const taken: DOMRect[] = [];
  for (const label of labels.children) {
    const fits = ['town', 'town leftwards'].some((className) => {
      label.className = className;
      const box = label.firstElementChild!.getBoundingClientRect();
      const isFree = box.left >= board.left && box.right <= board.right && !taken.some((other) => overlap(box, other));
      if (isFree) taken.push(box);
      return isFree;
    });
    if (!fits) label.className = 'town crowded';
  }
}

/** Labels the main towns, and searches them all. `onPick` gets a town's pixel. Gives the function that shows a map. */
export function createTowns(onPick: (pixel: number) => void): (map: ShownMap) => void {
  const labels = byId('town-labels');
  const search = byId<HTMLInputElement>('town-search');
  const showNames = byId<HTMLInputElement>('town-names');
  let shown: ShownMap | undefined;

  /** A whole name is picked as it is typed, and the start of one on Enter. */
  function find(isFinal: boolean): void {
    const wanted = fold(search.value);
    const startsWord = ({ name }: MapTown) => ` ${fold(name)}`.includes(` ${wanted}`);
    const whole = townsOf(shown).find(({ name }) => fold(name) === wanted);
    const partly = townsOf(shown).find(startsWord);
    const town = wanted ? (whole ?? (isFinal ? partly : undefined)) : undefined;
    setText('town-note', wanted && !partly ? 'None of the larger towns on this map has that name.' : '');
    if (town) onPick(town.pixel);
  }
  search.addEventListener('input', () => find(false));
  search.addEventListener('keydown', (event) => event.key === 'Enter' && find(true));
  showNames.addEventListener('change', () => {
    labels.hidden = !showNames.checked;
  });
  new ResizeObserver(() => placeLabels(labels)).observe(labels);

  return (map) => {
    const towns = townsOf(map);
    const isSame = shown?.region.gridId === map.region.gridId && townsOf(shown).length === towns.length;
    shown = map;
    byId('town-finder').hidden = towns.length === 0;
    // New weather must not close the list that somebody is choosing from.
    if (isSame) return;
    const names = [...new Set(towns.map(({ name }) => name))].sort(new Intl.Collator().compare);
    byId('town-list').replaceChildren(...names.map((name) => element('option', '', name)));
    labels.replaceChildren(...towns.filter(({ main }) => main).map((town) => labelOf(town, map.region.width)));
    placeLabels(labels);
  };
}
