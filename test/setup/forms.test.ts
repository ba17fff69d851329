import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { until } from '../support/home.ts';
import { homeWithRegion } from '../support/service.ts';
import { eventually, openPage, textOf } from '../web/browser.ts';
import { PHONE, runMap } from './support.ts';

const YAML = '# The hall\nregion: map\nprovider:\n  kind: demo\nlayers: rain, wind # most wanted first\n';

async function openSetup(context, yaml = YAML, prepare = () => {}) {
  const map = await runMap(yaml, { home: await homeWithRegion() });
  const page = await openPage(context, map.url, { ...PHONE, mayLog: /400/ });
  await prepare(page);
  const dialog = page.getByRole('dialog');
  const press = async (name) => {
    await dialog
      .getByRole('button', { name, exact: true })
      .or(dialog.locator('.row', { hasText: name }))
      .first()
      .tap();
    await page.locator('dialog[aria-busy=false]').waitFor();
  };
  const input = (name) => dialog.locator(`[name="${name}"]`).last();
  const type = (name, text) =>
    input(name)
      .fill(text)
      .then(() =>
        input(name)
          .blur()
          .catch(() => {}),
      );
  await page.getByRole('button', { name: 'Set up' }).tap();
  return { ...map, page, dialog, press, input, type, saved: () => eventually(() => parse(map.file())) };
}

test('layers, night, home and colours are changed at once, with comments kept, and undone', async (context) => {
  const { press, input, type, saved, file, dialog, controller } = await openSetup(context);
  await press('Layers');
  await press('Move Layers 2 up');
  await press('Add to Layers');
  await saved().toMatchObject({ layers: ['wind', 'precipitation', 'temperature'] });
  expect(controller.status().layers[0]).toBe('wind');
  await press('Back');

  await press('Night and brightness');
  await type('display.brightness.night', '5');
  await input('display.off').tap();
  await type('display.off.from', '22:30');
  await saved().toMatchObject({ display: { brightness: { night: 5 }, off: { from: '22:30', to: '07:00' } } });
  await press('Undo');
  await eventually(() => input('display.off.from').inputValue()).toBe('23:00');
  expect(await dialog.textContent()).toContain('Undone: Off hours.');
  await press('Back');

  await press('Home');
  await dialog.getByLabel('Town').fill('Muri');
  await press('Find');
  await press('Muri, Aargau, CH');
  await until(() => controller.map().look.home?.lat.toFixed(1) === '47.3');
  expect(await input('display.home').isChecked()).toBe(true);
  expect(await dialog.textContent()).toContain('Home is Muri, Aargau, CH.');
  await press('Back');

  await press('Colours');
  const bar = dialog.getByRole('img', { name: 'The colours of Wind' });
  const isRed = () =>
    bar
      .evaluate((canvas) => canvas.getContext('2d').getImageData(0, 0, 1, 1).data)
      .then((rgb) => rgb[0] > 200 && rgb[2] < 60);
  expect(await isRed()).toBe(false);
  await input('display.scales.wind').tap();
  expect(await input('display.scales.wind.scheme').textContent()).toContain('Red to yellow to blue');
  await input('display.scales.wind.stops').selectOption('A list: colours');
  await type('display.scales.wind.stops.0', '#ff0000');
  await eventually(isRed).toBe(true);
  expect(file()).toMatch(/^# The hall\n.*# most wanted first\n/s);
});

test('a refused change says why and waits for the next; a secret is not shown again', async (context) => {
  const yaml = `${YAML}mqtt: {url: "mqtt://127.0.0.1:1", password: old-s3cret}\n`;
  const { page, press, input, type, saved, file } = await openSetup(context, yaml);
  await press('Home Assistant');
  expect(await input('mqtt.password').inputValue()).toBe('');
  await type('mqtt.url', 'mqtt://127.0.0.1:2');
  await textOf(page, '#setup-error').toMatch(/never sent to a new address. Type it again/);
  expect(file()).toBe(yaml);
  await input('mqtt.password').fill('new-s3cret');
  await input('mqtt.topic').tap();
  await saved().toMatchObject({ mqtt: { url: 'mqtt://127.0.0.1:2', password: 'new-s3cret' } });
  await textOf(page, '#setup-error').toBe('');
});

test('every form fits a phone, and a setting that the page has never heard of gets a field', async (context) => {
  const sent = [];
  const { page, dialog, press, input } = await openSetup(context, YAML, async (page) => {
    await page.route('**/setup/settings', async (route) => {
      const json = await (await route.fetch()).json();
      json.schema.properties.display.properties.sparkle = { title: 'Sparkle', type: 'boolean', default: false };
      await route.fulfill({ json });
    });
    page.on('request', (request) => request.url().endsWith('/change') && sent.push(request.postDataJSON()));
  });
  await dialog.locator('.row').first().waitFor();
  const titles = await dialog.locator('.row > span').allTextContents();
  expect(titles).toEqual(expect.arrayContaining(['Button', 'Radar and grids', 'Weather provider', 'More']));
  for (const title of titles) {
    await dialog.locator('.row', { has: page.getByText(title, { exact: true }) }).tap();
    await textOf(page, '#setup-title').toBe(title);
    expect(await page.locator('#setup-body').evaluate((body) => body.scrollWidth - body.clientWidth), title).toBe(0);
    if (title === 'Check-up') await textOf(page, '#setup-body').toMatch(/RegionGood.*16x8, with 128 pixels lit/);
    await press('Back');
  }
  await press('More');
  await input('display.sparkle').tap();
  await eventually(() => sent[0]?.changes).toEqual([{ path: ['display', 'sparkle'], value: true }]);
});

test('a boundary file, saved maps, and an output that is added, changed and removed', async (context) => {
  const { page, dialog, press, input, type, saved, controller } = await openSetup(context);
  await press('New map');
  const buffer = Buffer.from('POLYGON((7 46, 9 46, 8 47, 7 46))');
  await dialog.locator('[type=file]').setInputFiles({ name: '<b>Park.wkt', mimeType: 'text/plain', buffer });
  await textOf(page, '#preview-notes').toMatch(/^<b>Park: \d+% of the LEDs lit/);
  await press('Show this map');
  await textOf(page, 'h1').toBe('<b>Park');

  await press('Saved maps');
  await press('Delete map');
  await press('Scotland');
  await eventually(() => dialog.locator('.row small').allTextContents()).toEqual(['b-park-16x8', 'scotland']);
  await saved().toMatchObject({ region: 'scotland' });
  await press('Back');

  await press('LEDs');
  await press('Add LEDs');
  await dialog.getByText('Other kinds').tap();
  await press('flaschen-taschen');
  await type('output.host', '127.0.0.1');
  await type('output.size', '20x10');
  await page.locator('#setup-action').tap();
  await press('Skip');
  expect(controller.status().region).toMatchObject({ title: 'Scotland', width: 20, height: 10 });
  await press('flaschen-taschen');
  await input('outputs.0.flipY').tap();
  await saved().toMatchObject({ outputs: [{ kind: 'flaschen-taschen', flipY: true }] });
  await press('Remove');
  await saved().toMatchObject({ outputs: [] });
});

test("a colour preview writes numbers below zero as the map's own scale does", async (context) => {
  const { press, dialog } = await openSetup(context, `${YAML}display: {scales: {temperature: {range: [-10, 10]}}}\n`);
  await press('Colours');
  await eventually(() => dialog.locator('.colour-key .tick').first().textContent()).toBe('−10');
});
