import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { readDocument } from '../../src/config/document.ts';
import { editSettings } from '../../src/config/edit.ts';
import { readSettings } from '../../src/config/parse.ts';

const SEEDED = { seed: 2112, numRuns: 1500 };
const SIGNS = [...'“”„‘’"\'\u00a0\u202f\u200b\ufeff\t\n \\:,-[]{}#|>*&!`aé1', '```', ': ', ', ', ' #', 'refresh: *'];
const textOf = (signs) =>
  fc.array(fc.constantFrom(...signs), { minLength: 1, maxLength: 14 }).map((all) => all.join(''));
const anyText = textOf([...SIGNS, '\0', '\x1a', '\r', '\u0085', '\u2028', '🌧']);
const read = (text) => readDocument(text, 'weathergrid.yaml').yaml.toJS();

test('any text that is saved is read back exactly, also after a later change', async () => {
  const file = fc.constantFrom(
    'mqtt:\n  url: mqtt://broker\n',
    'mqtt:\r\n\turl:\u00a0“mqtt://broker”\r\n\tname: old # note\r\n',
    '{"mqtt": {"url": "mqtt://broker", "name": "old"}}',
  );
  const property = fc.asyncProperty(file, anyText, anyText, async (text, name, password) => {
    const changes = [
      { path: ['mqtt', 'name'], value: name },
      { path: ['mqtt', 'password'], value: password },
    ];
    const saved = editSettings(text, '', changes);
    const later = editSettings(saved, '', [{ path: ['layers'], value: ['wind'] }]);
    for (const each of [saved, later]) {
      expect((await readSettings(each, '', {})).settings.mqtt).toMatchObject({ name, password });
    }
  });
  await fc.assert(property, SEEDED);
});

test('a value in quotes or in a block means what YAML says that it means', () => {
  const style = fc.record({
    defaultStringType: fc.constantFrom('QUOTE_DOUBLE', 'QUOTE_SINGLE', 'BLOCK_LITERAL', 'BLOCK_FOLDED'),
    collectionStyle: fc.constantFrom('block', 'flow'),
    lineWidth: fc.constantFrom(0, 20),
  });
  const property = fc.property(textOf(SIGNS), textOf(SIGNS), style, (first, second, options) => {
    const values = { a: first, b: { c: second }, d: [first, { e: second, f: 1 }] };
    const text = stringify(values, { ...options, defaultKeyType: 'PLAIN' });
    expect(read(text)).toEqual(parse(text));
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['a: “x # y”', { a: 'x # y' }],
  ['a: „x“\nb: ‘y’ # it’s "so"', { a: 'x', b: 'y' }],
  ['a: "x”\nb: "#f00”', { a: 'x', b: '#f00' }],
  ['a: [“x”,\u00a0‘y’, "z, “w”"]', { a: ['x', 'y', 'z, “w”'] }],
  ['{“a”: “x”}', { a: 'x' }],
  ['a:\n- “x\u00a0y”', { a: ['x\u00a0y'] }],
  ["a: it's\u00a0so\nb:\u00a0that's", { a: "it's so", b: "that's" }],
  ['# "a\nb:\u00a01 # c"', { b: 1 }],
  ['a: Den Haag, ‘t Zand’', { a: 'Den Haag, ‘t Zand’' }],
  ['a:\n\tb: |\n\t\tx:\u00a0“y”\n\t\t z\n\tc: “d”', { a: { b: 'x:\u00a0“y”\n z\n', c: 'd' } }],
  ['refresh: */5\u00a0* * * * # often', { refresh: '*/5 * * * *' }],
])('typed by hand, %j is forgiven only outside its values', (text, values) => {
  expect(read(text)).toEqual(values);
});
