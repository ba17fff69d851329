import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { editSettings } from '../../src/config/edit.ts';

const CHANGES = [
  { path: ['region'], value: 'no: #1' },
  { path: ['display', 'units'], value: 'uk' },
];
const edit = (text) => editSettings(text, 'weathergrid.yaml', CHANGES);

test('comments, order, spelling and line ends are kept', () => {
  const lines = (region, ...more) =>
    [
      '# My map',
      `region: ${region} # the old one`,
      '',
      'provider:',
      '  apiKey: 0123e4',
      'display:',
      '  # too bright',
      '  brightness: 40',
      ...more,
      '',
    ].join('\r\n');
  expect(edit(lines('alps'))).toBe(lines('"no: #1"', '  units: uk'));
});

test.each([
  null,
  '',
  '# note\n',
  'display: # note\n',
  'display:\n  units: # note\n    wind: mph # note\n',
  '{"display": {}}',
])('values can be set in %j', (text) => {
  expect(parse(edit(text))).toMatchObject({ region: 'no: #1', display: { units: 'uk' } });
  expect(edit(text).split('# note').length).toBe((text ?? '').split('# note').length);
});
