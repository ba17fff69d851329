import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { levelCurve } from '../../src/outputs/led/levels.ts';
import { freePort, temporaryHome, until } from '../support/home.ts';
import { startWeatherServer } from '../support/weather-server.ts';
import { eventually, openPage, textOf } from '../web/browser.ts';
import { PHONE, runMap, wledFor } from './support.ts';

/** For each LED: which of red, green and blue are on. Brightness aside, that is what an eye compares. */
const huesOf = (rgb) => rgb.map((level) => Number(level > 0)).join('');
/** For each LED: dark, white or grey, or any colour. */
const shapeOf = (rgb) =>
  rgb.map((red, i) => (i % 3 ? '' : red !== rgb[i + 1] || red !== rgb[i + 2] ? 'o' : red ? '#' : '.')).join('');

/** Runs in the page: each answer's picture, a pixel for each LED. */
function readPictures(buttons, { width, height }) {
  return buttons.map((button) => {
    const canvas = button.querySelector('canvas');
    if (canvas.width * height !== canvas.height * width) return [];
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const side = canvas.width / width;
    return Array.from({ length: width * height }, (_, led) => {
      const at =
        4 *
        (Math.floor((Math.floor(led / width) + 0.5) * side) * canvas.width + Math.floor(((led % width) + 0.5) * side));
      return data[at + 3] > 128 ? [...data.subarray(at, at + 3)] : [0, 0, 0];
    }).flat();
  });
}

/** A user, who counts their taps and knows nothing but what the wall and the page show. */
function userOf(page, wled) {
  const user = {
    taps: 0,
    async tap(locator) {
      await locator.tap();
      user.taps++;
    },
    press: (name) => user.tap(page.getByRole('button', { name }).first()),
    async tapWhatIsSeen(question, look) {
      await textOf(page, '#setup-title').toBe(question);
      const pictures = page.locator('button.picture');
      const match = await until(async () => {
        const { rgb, ...size } = wled.seen();
        return (await pictures.evaluateAll(readPictures, size)).findIndex((picture) => look(picture) === look(rgb)) + 1;
      });
      await user.tap(pictures.nth(match - 1));
    },
  };
  return user;
}

/** The wall shows the service's frame the right way round, and in the right colours. */
async function expectMapOnWall(url, wled) {
  const levelOf = levelCurve(2.2);
  await until(async () => (await (await fetch(`${url}api/status`)).json()).weather.state === 'fresh');
  await eventually(async () => {
    const { brightness } = await (await fetch(`${url}api/status`)).json();
    const { width, height, data } = PNG.sync.read(
      Buffer.from(await (await fetch(`${url}api/frame.png`)).arrayBuffer()),
    );
    const rgb = [...data].filter((_, i) => i % 4 < 3).map((value) => levelOf(value, brightness));
    return new Set(rgb).size > 8 && JSON.stringify(wled.seen()) === JSON.stringify({ width, height, rgb });
  }).toBe(true);
}

test('from an empty folder to a turned, mirrored WLED matrix, in eight taps or fewer', async (context) => {
  // Hung on its end, wired from the other side, and with red and green swapped.
  const hung = { wall: { width: 8, height: 32 }, mount: (column, row) => [7 - row, 31 - column], colours: 'GRB' };
  const wled = await wledFor({ width: 32, height: 8, ...hung });
  const home = temporaryHome();
  const port = await freePort();
  const { provider } = await startWeatherServer();
  home.env = {
    WEATHERGRID_PROVIDER_URL: provider.url,
    WEATHERGRID_PORT: String(port),
    WEATHERGRID_TOKEN: 'from-the-link',
    WEATHERGRID_DISCOVERY: wled.discovery,
  };
  home.start('run');
  const url = `http://127.0.0.1:${port}/`;
  await until(() => fetch(url));
  const page = await openPage(context, `${url}#token=from-the-link`, {
    ...PHONE,
    locale: 'en-US',
    timezoneId: 'America/Denver',
  });
  const user = userOf(page, wled);

  await user.tap(page.getByRole('searchbox', { name: 'Place' }));
  await page.keyboard.type('Denver');
  await textOf(page, '#preview-notes').toContain('60 mi around Denver');
  await user.press('Next');
  await user.press(/^Hall/);
  await user.tapWhatIsSeen('Which do you see?', shapeOf);
  await user.tapWhatIsSeen('Which colours?', huesOf);
  await textOf(page, '#setup-title').toBe('Your map is on');
  await user.press('Done');

  await expectMapOnWall(url, wled);
  expect(user.taps).toBeLessThanOrEqual(8);
  await textOf(page, 'h1').toBe('Denver');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
  expect(parse(home.read('weathergrid.yaml').toString())).toMatchObject({
    region: expect.stringMatching(/^denver.*-8x32$/),
    display: { units: 'imperial', timeZone: 'America/Denver', timeFormat: '12h' },
    outputs: [{ kind: 'wled', host: wled.host, size: '32x8', rgbOrder: 'GRB' }],
  });
  await page.reload();
  await textOf(page, '#badge').toBe('Live');
  expect(await page.getByRole('dialog').count()).toBe(0);
});

test("the browser's location, and a typed WLED whose strip is wired in zigzag columns", async (context) => {
  const mount = (column, row) => {
    const led = row * 16 + column;
    const x = Math.floor(led / 8);
    return [x, x % 2 ? 7 - (led % 8) : led % 8];
  };
  const wled = await wledFor({ width: 16, height: 8, isMatrix: false, mount });
  const { url, controller } = await runMap(null);
  const place = { geolocation: { latitude: 51.50123, longitude: -0.14189 }, permissions: ['geolocation'] };
  const page = await openPage(context, url, { ...PHONE, ...place, locale: 'en-GB', timezoneId: 'Europe/London' });
  const user = userOf(page, wled);

  await user.press('Use my location');
  await textOf(page, '#preview-notes').toContain('60 mi around 51.501');
  await user.press('Next');
  await page.getByLabel('WLED address').fill(`http://${wled.address}/`);
  await user.press('Add');
  await eventually(() => page.getByRole('textbox', { name: 'Size' }).inputValue()).toBe('16x8');
  await user.tap(page.locator('#setup-action'));
  await user.press('It is cut into stripes');
  await user.press('Every second line is backwards');
  await user.tapWhatIsSeen('Which do you see?', shapeOf);
  await user.tapWhatIsSeen('Which colours?', huesOf);
  await user.press('Done');

  await expectMapOnWall(url, wled);
  await textOf(page, 'h1').toBe('Near London');
  expect(controller.status().region.name).toBe('home-16x8');
});

test('a locked first run asks for the token; a town beats its province; a near miss is left to the user; LEDs can wait', async (context) => {
  const { url, controller } = await runMap(null, { env: { WEATHERGRID_TOKEN: 'right' } });
  const page = await openPage(context, url, { ...PHONE, locale: 'de-DE' });
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Token').fill('right');
  await dialog.getByRole('button', { name: 'Unlock' }).tap();
  await page.getByRole('searchbox', { name: 'Place' }).fill('Bern');
  await textOf(page, '#preview-notes').toMatch(/^100 km around Bern, Bern, CH/);
  await page.getByRole('searchbox', { name: 'Place' }).fill('Bavarria');
  await page.getByRole('button', { name: 'Next' }).tap();
  await textOf(page, '#setup-error').toBe('No place is chosen. Choose one from the list.');
  await page.locator('#matches').getByText('Bavaria').tap();
  await textOf(page, '#preview-notes').toMatch(/^Bavaria: \d+% of the LEDs lit/);
  await page.getByRole('button', { name: 'Next' }).tap();
  await page.getByRole('button', { name: /^No LEDs/ }).tap();
  await textOf(page, '#setup-title').toBe('Your map is on');
  expect(controller.status()).toMatchObject({ hasPlace: true, region: { name: 'bavaria-64x64' } });
  expect(controller.map().look.units.temperature).toBe('C');
});
