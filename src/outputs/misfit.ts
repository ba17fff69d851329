import { UserError } from '../base/errors.ts';
import { type Size, writtenSize } from '../region/panel-size.ts';

interface Mend {
  /** The name of the output that refuses the map. */
  output: string;
  regionName: string;
  /** A size of the region that the output would take. */
  fittingSize: Size;
}

/** A map of a size that an output cannot show. `advice` leads up to the command that makes it again. */
export class Misfit extends UserError {
  readonly output: string;
  readonly fittingSize: Size;

  constructor(cause: string, advice: string, { output, regionName, fittingSize }: Mend) {
    super(cause, `${advice}: weathergrid precompute ${regionName} --size ${writtenSize(fittingSize)}`);
    this.output = output;
    this.fittingSize = fittingSize;
  }
}
