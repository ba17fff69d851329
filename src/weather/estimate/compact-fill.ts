import { bufferCollector } from '../../base/garbage.ts';
import type { Region } from '../../region/region.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Field } from '../model/quantities.ts';
import { fieldsIn, type Samples } from '../model/samples.ts';
import { compact, mapFields } from '../model/series.ts';
import { fillFields } from './fill.ts';
import { PRIORS } from './priors.ts';

/** Snow and the kind of precipitation follow from the other two. */
const LINKED: Field[] = ['temperature', 'precipitation', 'snow', 'reportedKind'];
const isLinked = (fields: Field[]) => fields.some((field) => LINKED.includes(field));
const SHARING = PRIORS.map(({ fields }) => fields);
/** The fields that are made together. */
const GROUPS = [[...LINKED, ...SHARING.filter(isLinked).flat()], ...SHARING.filter((fields) => !isLinked(fields))];

/**
 * The fields as a forecast keeps them. They are made a few at a time, since all of them in 32 bits would take twice the
 * memory of the result, and the allocator would keep it.
 */
export function fillCompactFields(
  region: Region,
  samples: Samples,
  earlier: Samples[] = [],
  known = fieldsIn(samples),
): Forecast['fields'] {
  const collectBuffers = bufferCollector();
  const fields = {} as Forecast['fields'];
  for (const group of GROUPS) {
    const wanted = known.filter((field) => group.includes(field));
    if (wanted.length > 0) Object.assign(fields, mapFields(fillFields(region, samples, earlier, wanted), compact));
    collectBuffers();
  }
  return fields;
}
