import { expect, test } from 'vitest';
import { LANGUAGES } from '../../src/base/languages.ts';
import { outlookOn } from './day-at-home.ts';
import { FORTY_DAYS } from './forty-days.ts';

test.each(FORTY_DAYS)('$name', (day) => {
  for (const language of LANGUAGES) {
    const { outlook, spells, warnings } = outlookOn(day, language);
    expect({ spells, warnings }).toEqual({ spells: day.spells, warnings: day.warnings });
    expect(outlook.text).toBe(day[language]);
  }
});
