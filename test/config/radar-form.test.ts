import { expect, test } from 'vitest';
import { createDescriber } from '../../src/config/form.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { optionsOf } from '../../src/web/page/setup/field-schema.ts';

test('set-up offers both radar services by name', async () => {
  const { schema } = createDescriber({})(await parseSettings('', 'test', {}));
  expect(optionsOf(schema.properties.radar).slice(0, 3)).toEqual([
    { label: 'LibreWXR', value: { url: 'https://api.librewxr.net' } },
    { label: 'RainViewer', value: true },
    { label: 'Off', value: false },
  ]);
});
