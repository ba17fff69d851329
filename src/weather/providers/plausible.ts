import { QUANTITIES, type Quantity, type Samples } from '../samples.ts';

/** What nature allows, and how far past that a model's rounding may stray. */
const RANGES: Record<Quantity, [least: number, most: number, slack: number]> = {
  temperature: [-95, 60, 0],
  precipitation: [0, 400, 0.5],
  snow: [0, 400, 0.5],
  windSpeed: [0, 120, 0.5],
  windDirection: [0, 360, 1],
  cloudCover: [0, 100, 5],
  humidity: [0, 100, 10],
  pressure: [850, 1100, 0],
};

export function isPossibleHeight(metres: number): boolean {
  return metres >= -500 && metres <= 9000;
}

/** Makes each impossible value unknown, in place. */
export function dropImpossible({ values }: Samples): void {
  for (const quantity of QUANTITIES) {
    const [least, most, slack] = RANGES[quantity];
    const series = values[quantity];
    for (let i = 0; i < series.length; i++) {
      const value = series[i]!;
      if (value >= least && value <= most) continue;
      series[i] = value >= least - slack && value <= most + slack ? Math.min(Math.max(value, least), most) : Number.NaN;
    }
  }
  const { snow, precipitation } = values;
  for (let i = 0; i < snow.length; i++) if (snow[i]! > precipitation[i]!) snow[i] = precipitation[i]!;
}

export function hasAnyValue({ values }: Samples): boolean {
  return QUANTITIES.some((quantity) => values[quantity].some((value) => !Number.isNaN(value)));
}
