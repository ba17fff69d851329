import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { UserError } from '../../src/base/errors.ts';
import { editSettings } from '../../src/config/edit.ts';
import { readSettings } from '../../src/config/parse.ts';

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

async function change(text, path, value) {
  const { meant } = await readSettings(text, 'weathergrid.yaml', {});
  return editSettings(text, 'weathergrid.yaml', [{ path, value }], meant);
}

test.each([
  [
    'display: {units: F}',
    ['display', 'units', 'wind'],
    'mph',
    { display: { units: { temperature: 'F', wind: 'mph' } } },
  ],
  ['display: {colorBlind: true}', ['display', 'colourBlind'], false, { display: { colourBlind: false } }],
  ['layers: rain', ['layers', 1], 'wind', { layers: ['precipitation', 'wind'] }],
  ['outputs: {kind: terminal}', ['outputs', 0], null, { outputs: [] }],
  ['provider: &p {maxPoints: 9}\nfallback: *p', ['provider'], null, { fallback: { maxPoints: 9 } }],
  ['region: a', ['display', 'off', 'from'], null, { region: 'a' }],
])('in the short form %j, a change keeps what the rest means', async (text, path, value, expected) => {
  expect(parse(await change(text, path, value))).toEqual(expected);
});

test('an entry that is taken out leaves its comments, and those of its neighbours', async () => {
  const text =
    '# Top\noutputs:\n  # Hall\n  - kind: terminal # small\n  # Shed\n  - kind: terminal\n# Night\nradar: true # rain\n';
  for (const path of [['outputs', 0], ['outputs', 1], ['outputs'], ['radar']]) {
    const edited = await change(text, path, null);
    expect(edited.match(/# \w+/g).sort()).toEqual(text.match(/# \w+/g).sort());
    expect(parse(edited)).not.toEqual(parse(text));
  }
});

test('any change gives a file that keeps its comments, or a refusal in plain words', async () => {
  const text = '# a\nlayers: rain # b\ndisplay: &d {units: F}\noutputs:\n  - kind: terminal # c\nradar: on\n';
  const key = fc.oneof(fc.constantFrom('layers', 'display', 'units', 'outputs', 'kind', 'radar', 'url'), fc.nat(3));
  const changes = fc.array(fc.record({ path: fc.array(key, { minLength: 1, maxLength: 3 }), value: fc.jsonValue() }), {
    maxLength: 3,
  });
  const { meant } = await readSettings(text, 'weathergrid.yaml', {});
  await fc.assert(
    fc.asyncProperty(changes, async (list) => {
      try {
        const edited = editSettings(text, 'weathergrid.yaml', list, meant);
        for (const comment of ['# a', '# b', '# c']) expect(edited).toContain(comment);
        await readSettings(edited, 'weathergrid.yaml', {});
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    }),
    { numRuns: 300 },
  );
});
