import { type Field, factsOf, fieldsOf, QUANTITIES, QUANTITY_FACTS, type QuantityFacts } from '../model/quantities.ts';
import type { Block } from './blocks.ts';
import type { Shape } from './covariance.ts';
import type { Sites } from './sites.ts';

/** What is expected of a quantity before any sample is seen. The samples then correct it. */
export interface Prior extends Pick<QuantityFacts, 'lapse'> {
  /** Fields that share one set of weights. The first one decides them. */
  fields: Field[];
  shape: Shape;
}

/** A prior, and the samples that correct it. */
export interface TrainingSet {
  prior: Prior;
  sites: Sites;
  blocks: Block[];
}

const COMMON = { stretch: 0, skew: 0, drift1: -1.5, drift2: -1.5, drift3: -1.5 };
const GROUND: Shape = { ...COMMON, smoothness: 0.5, height: -0.6, coast: 0.1, localLapse: -1.8 };

const SHAPES: Record<QuantityFacts['pattern'], Shape> = {
  ground: GROUND,
  flow: { ...GROUND, height: -1.2, localLapse: -3 },
  smooth: { ...GROUND, smoothness: 1, height: -1.2, coast: -3 },
  sky: { ...COMMON, smoothness: 0.2, height: -1.8, coast: -3, localLapse: -5 },
};

export const PRIORS: Prior[] = QUANTITIES.flatMap((quantity) => {
  const { pattern, lapse, sharesWeightsWith, isCategory } = QUANTITY_FACTS[quantity];
  const sharing = QUANTITIES.filter((other) => QUANTITY_FACTS[other].sharesWeightsWith === quantity);
  return sharesWeightsWith || isCategory
    ? []
    : [{ fields: [quantity, ...sharing].flatMap(fieldsOf), shape: SHAPES[pattern], lapse }];
});

export interface Scale {
  least: number;
  most: number;
  /** Values are stored as whole multiples of one over this, which the exported site packs tightly. */
  parts: number;
}

/** For the parts of a vector, and for the departures that stand in for snow. */
export const SIGNED: Scale = { least: Number.NEGATIVE_INFINITY, most: Number.POSITIVE_INFINITY, parts: 10_000 };

export function scaleOf(field: Field): Scale {
  const [least, most] = factsOf(field).range;
  return field === 'windEast' || field === 'windNorth' ? SIGNED : { least, most, parts: 100 };
}
