import { expect, test } from 'vitest';
import { readPlaces, readShapes } from '../../src/region/atlas/atlas.ts';
import { findPlace } from '../../src/region/atlas/find-place.ts';
import { indexPlaces } from '../../src/region/atlas/place-index.ts';
import { outlineOf } from '../../src/region/atlas/place-outlines.ts';
import { frameOutlines } from '../../src/region/framing.ts';
import { scanMask } from '../../src/region/mask.ts';

const places = await readPlaces();
const index = indexPlaces(places);
const shapes = await readShapes();

test('every place can be typed back, and lights a panel', () => {
  const lightsPanel = (place) => {
    const outline = outlineOf(shapes, place);
    const { grid } = frameOutlines([outline], { width: 32, height: 32 }, false);
    const { lit, islets } = scanMask(
      outline.polygons.flatMap(({ rings }) => grid.toPixels(rings)),
      grid,
    );
    return lit.includes(1) || islets.length > 0;
  };
  expect(places.length).toBeGreaterThan(5000);
  expect(places.filter((place) => findPlace(index, place.name, []) !== place || !lightsPanel(place))).toEqual([]);
});
