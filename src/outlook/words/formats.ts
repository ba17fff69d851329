// Numbers, times and lists as a language writes them.
import { HOUR } from '../../base/clock.ts';
import { formatNumber, type Unit } from '../../weather/model/units.ts';

export type Formats = ReturnType<typeof createFormats>;

/** `Intl` joins with narrow spaces that differ between its versions, and that many fonts lack. */
const plainSpaces = (text: string) => text.replace(/\s/g, ' ');

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

function createFormats(locale: string) {
  const clockOf = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(locale, { timeZone: 'UTC', ...options });
  const clock24 = clockOf({ hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
  const clock12 = clockOf({ hour: 'numeric', minute: '2-digit', hourCycle: 'h12' });
  const hour12 = clockOf({ hour: 'numeric', hourCycle: 'h12' });
  const decimals = [0, 1, 2].map((minimumFractionDigits) => new Intl.NumberFormat(locale, { minimumFractionDigits }));
  const lengthIn = (unit: string) => {
    const { format } = new Intl.NumberFormat(locale, { style: 'unit', unit, unitDisplay: 'long' });
    return (count: number) => plainSpaces(format(count));
  };
  const inches = lengthIn('inch');
  const list = new Intl.ListFormat(locale);
  const plurals = new Intl.PluralRules(locale);

  /** It has the digits that the panel shows, and that thresholds are compared with. */
  function number(stored: number, unit: Unit): string {
    const shown = formatNumber(stored, unit);
    return Number.isFinite(stored) ? decimals[shown.split('.')[1]?.length ?? 0]!.format(Number(shown)) : shown;
  }

  return {
    number,
    /** Inches are written out, since "in" is a word in English and in German. */
    withUnit: (stored: number, unit: Unit) =>
      unit.symbol === 'in' ? inches(Number(formatNumber(stored, unit))) : `${number(stored, unit)} ${unit.symbol}`,
    clock(sinceMidnight: number, timeFormat: '24h' | '12h'): string {
      const format = timeFormat === '24h' ? clock24 : sinceMidnight % HOUR === 0 ? hour12 : clock12;
      return plainSpaces(format.format(sinceMidnight));
    },
    hours: lengthIn('hour'),
    minutes: lengthIn('minute'),
    list: (items: string[]) => list.format(items),
    plural: (count: number) => plurals.select(count),
  };
}

const known = new Map<string, Formats>();

/** They load locale data, so they are made on first use, and once. The panel's own words need none of them. */
export function formatsOf(locale: string): Formats {
  if (!known.has(locale)) known.set(locale, createFormats(locale));
  return known.get(locale)!;
}
