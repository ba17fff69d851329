import fc from 'fast-check';
import { feature } from 'topojson-client';
import { expect, test } from 'vitest';
import { flattenArcs, ringOfArcs } from '../../src/region/topojson/arcs.ts';
import { liftArcs } from '../../src/region/topojson/lift-arcs.ts';

const whole = fc.integer({ min: -999_999_999, max: 999_999_999 });
const someArcs = fc.array(fc.array(fc.tuple(whole, whole), { minLength: 4 }), { minLength: 1 });
const objects = { a: { type: 'MultiPolygon', arcs: [[[0, 1]]], properties: { note: '}"arcs":[[[1,2]]]' } } };
const transform = { scale: [0.5, 0.25], translate: [-3, 7] };

function expectLifted(arcs, indent) {
  const lifted = liftArcs(JSON.stringify({ type: 'Topology', objects, arcs, transform }, null, indent));
  const { values, starts } = flattenArcs(arcs);
  expect(lifted.arcs.starts).toEqual(starts);
  expect(values.every((value, i) => value === lifted.arcs.values[i])).toBe(true);
  expect(JSON.parse(lifted.rest)).toEqual({ type: 'Topology', objects, arcs: [], transform });
}

test('lifted arcs are what JSON.parse reads, however they are laid out and however long', () => {
  fc.assert(fc.property(someArcs, fc.nat(2), expectLifted));
  expectLifted(
    [1000, 1001, 200_000].map((length) => Array(length).fill([0, -1])),
    0,
  );
});

test.each([
  '[[[1.5,2]]]',
  '[[[1,2,3]]]',
  '[[[1e3,2]]]',
  '[[[9999999999,2]]]',
  '[[[1,2][3,4]]]',
  '[[[1,2]],[]]',
  '[[[1,2]',
  '[]',
])('the arcs %s are left to JSON.parse', (arcs) =>
  expect(liftArcs(`{"type":"Topology","arcs":${arcs}}`)).toBeUndefined(),
);

test('an arc decodes as topojson-client has it, forwards and backwards', () => {
  fc.assert(
    fc.property(
      someArcs,
      fc.nat(),
      fc.boolean(),
      fc.constantFrom(transform, undefined),
      (arcs, pick, isBackwards, transform) => {
        const index = isBackwards ? ~(pick % arcs.length) : pick % arcs.length;
        const { coordinates } = feature({ arcs, transform }, { type: 'LineString', arcs: [index] }).geometry;
        expect([...ringOfArcs(flattenArcs(arcs), transform, [index])]).toEqual(coordinates.flat());
      },
    ),
  );
});
