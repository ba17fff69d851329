// What the live page and the site tell a visitor at first sight, and what the visitor can choose.
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { en } from '../../src/outlook/words/en.ts';
import { scaleOf } from '../../src/render/colour/scale.ts';
import { lookOf } from '../../src/render/look.ts';
import { createRenderer } from '../../src/render/renderer.ts';
import { UNIT_SYSTEMS } from '../../src/weather/model/units.ts';
import { hashOf, placeIn } from '../../src/web/page/address.ts';
import { labelledStops } from '../../src/web/page/view/hours.ts';
import { unitChoices, withUnits } from '../../src/web/page/visitor-units.ts';
import { timeWords } from '../../src/web/page/words.ts';
import { buildSiteFiles } from '../../src/web/site/site-files.ts';
import { temporaryHome } from '../support/home.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { homeWithRegion } from '../support/service.ts';
import { eventually, ledsOf, openPage, textOf } from './browser.ts';
import { fakeController, hostFolder, serve, siteContent, WEATHER, writeSite } from './support.ts';

const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true };
const WEST = { lat: 46.75, lon: 6.25 };

/** The two western columns stay dry and calm. Elsewhere there is a storm from 15:00 to 17:00 UTC. */
function stormyContent(changes = {}) {
  const region = regionOf(fullMask(8, 6));
  const inStorm =
    (value) =>
    ({ x, step }) =>
      x > 1 && (step === 4 || step === 5) ? value : 0;
  const fields = { temperature: () => 10, precipitation: inStorm(12), windGust: inStorm(25), thunder: inStorm(1) };
  return siteContent({ region, forecast: forecastOf(region, { ...WEATHER, ...fields }), ...changes });
}

async function hosted(content) {
  const home = temporaryHome();
  await writeSite(home.path('map'), content);
  return { url: `${(await hostFolder(home.dir)).url}map/` };
}

const bottomOf = (page, selector) => page.locator(selector).evaluate((part) => part.getBoundingClientRect().bottom);
const chartWords = (page) => eventually(() => page.locator('#day-chart text').allTextContents());

test("the card speaks the display's language, and names freezing rain", async (context) => {
  const icy = ({ step }) => Number(step === 4 || step === 5) * 0.5;
  const fields = { ...WEATHER, temperature: () => -2, precipitation: icy, snow: () => 0, reportedKind: () => 4 };
  const forecast = forecastOf(regionOf(fullMask(8, 6)), fields);
  const { url } = await hosted(stormyContent({ forecast, look: lookOf({ language: 'de', timeZone: 'UTC' }) }));
  const page = await openPage(context, url, PHONE);
  await textOf(page, '#outlook[lang=de] #headline').toMatch(
    /^Gefrierender Regen ab etwa 15 Uhr für 2 Stunden\. Glatteisgefahr/,
  );
  await textOf(page, '#warnings').toMatch(/^Glatteis.*nicht amtlich\.$/);
  await chartWords(page).toEqual(expect.arrayContaining(['Jetzt', 'Fr', 'gefrierender Regen 0,5 mm/h']));
});

test('a phone shows the outlook, the chart and the top of the map, and keeps the place and the units', async (context) => {
  const { url } = await hosted(stormyContent({ look: lookOf({ home: WEST }) }));
  const page = await openPage(context, url, PHONE);
  await textOf(page, '#outlook-place').toBe('Middle of the map');
  await textOf(page, '#headline').toMatch(/^Thunder and heavy rain from about 15:00, for two hours \(about 24 mm\)\.$/);
  await textOf(page, '#warnings').toMatch(
    new RegExp(`^Thunder.*Storm-force gusts up to 90 km/h.*Heavy rain.*${en.notOfficial}$`),
  );
  await chartWords(page).toEqual(['Now', 'Thu 18:00', 'Fri', '06:00', 'rain 12 mm/h', '10°']);
  await textOf(page, '#hour-ticks').toContain('Fri');
  expect((await page.locator('#board').boundingBox()).y).toBeLessThan(600);
  expect(await bottomOf(page, '#day-chart')).toBeLessThan(await bottomOf(page, '#layers'));

  const { width, height } = await page.locator('#board').boundingBox();
  await page.locator('#board').tap({ position: { x: width / 16, y: (2.5 * height) / 6 } });
  await textOf(page, '#headline').toBe('Dry for the next 24 hours.');
  await eventually(() => page.url()).toBe(`${url}#layer=temperature&place=46.75,6.25`);
  await page.getByLabel('Show values in').selectOption('°F, mph');
  await textOf(page, '#outlook-details').toBe(`Around 50 °F. ${en.calm}`);

  await page.goto(`${url}index.html`);
  await textOf(page, '#outlook-place').toBe('46.75° N, 6.25° E');
  await textOf(page, '#scale-unit').toBe('°F');
  await eventually(() => page.url()).toMatch(/place=46.75,6.25$/);
  await page.goto(`${url}index.html#place=45.25,9.75`);
  await textOf(page, '#warnings').toContain('56 mph');
  await page.goto(`${url}index.html#place=0,0`);
  await eventually(() => page.getByText('not on this map').isVisible()).toBe(true);
  await page.getByRole('button', { name: 'Reset' }).click();
  await eventually(() => page.url()).toBe(`${url}index.html#layer=temperature`);
});

test("the live page speaks of home, in the map's zone, and claims nothing that it does not know", async (context) => {
  const content = stormyContent({ look: lookOf({ home: { lat: 46.7, lon: 9.3 }, timeZone: 'Asia/Tokyo' }) });
  const { url, controller } = await serve({ controller: fakeController(content) });
  const page = await openPage(context, url);
  await textOf(page, '#outlook-place').toBe('Home');
  await textOf(page, '#headline').toContain('from about midnight (00:00), for two hours');
  await textOf(page, '#moment-offset').toBe('Thu 21:00');
  await textOf(page, '#zone').toBe('Times are in Asia/Tokyo time.');
  await page.locator('#board').press('ArrowLeft');
  await eventually(() => page.url()).toBe(`${url}#place=46.75,8.75`);
  await page.getByRole('button', { name: 'Back to home' }).click();
  await eventually(() => page.url()).toBe(url);

  controller.change({ forecast: forecastOf(content.region, { temperature: () => 10, windSpeed: () => 1 }) });
  await textOf(page, '#headline').toBe('It is not known whether it will rain here.');
  await textOf(page, '#outlook-details').toContain('Not known: ice, thunder, snow and heavy rain.');
  await chartWords(page).toContain('Rain not known');

  const short = forecastOf(content.region, { ...WEATHER, precipitation: () => 0 }, { steps: 2 });
  controller.change({ forecast: short });
  await textOf(page, '#headline').toBe('Dry now.');
  await chartWords(page).not.toContain('No rain');
});

test("the mirror takes the visitor's units, and the panel can be left to choose its layer", async (context) => {
  const content = siteContent({ region: regionOf(fullMask(32, 32)) });
  const controller = fakeController(content);
  const { status } = controller;
  controller.status = () => ({ ...status(), auto: false });
  const send = controller.send;
  controller.send = (command) => (command.layer === 'auto' ? controller.commands.push(command) : send(command));
  const page = await openPage(context, (await serve({ controller })).url);
  await page.getByLabel('Show values in').selectOption('°F, mph');
  const imperial = createRenderer(content.region, lookOf({ units: 'imperial' })).render(controller.map().scene);
  expect([...imperial.rgb]).not.toEqual([...controller.frame().rgb]);
  await ledsOf(page, imperial).toEqual([...imperial.rgb]);
  await page.getByText('Auto', { exact: true }).click();
  await eventually(() => controller.commands).toEqual([{ kind: 'set', layer: 'auto' }]);
});

test('the snippet makes a frame that needs no scrolling, in either theme', async (context) => {
  const content = stormyContent();
  content.region.title = 'A "quoted" <b>name</b>';
  content.forecast.source.simulated = true;
  const { url } = await hosted(content);
  const options = { colorScheme: 'light', permissions: ['clipboard-read', 'clipboard-write'] };
  const page = await openPage(context, `${url}#layer=wind&place=45.25,9.75`, options);
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await ground()).toBe('rgb(242, 243, 247)');
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await ground()).toBe('rgb(8, 9, 13)');

  await page.getByText('Embed this map').click();
  await page.getByRole('button', { name: "Copy the frame's code" }).click();
  await textOf(page, '#embed-note').toBe('Copied.');
  const snippets =
    (await page.evaluate(() => navigator.clipboard.readText())) + (await page.inputValue('#embed-picture'));
  await page.route(`${url}blog`, (route) => route.fulfill({ contentType: 'text/html', body: snippets }));
  await page.goto(`${url}blog`);
  expect(await page.getAttribute('iframe', 'title')).toBe('Wind in A "quoted" <b>name</b>');
  await eventually(() => page.locator('figure img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  await textOf(page, 'figcaption a').toBe('Test weather');

  const frame = page.frameLocator('iframe');
  await textOf(frame, '#outlook-place').toBe('45.25° N, 9.75° E');
  await textOf(frame, '#notice').toContain('simulated');
  const overflowing = (parts) =>
    parts.filter((part) => part.scrollHeight > part.clientHeight + 1).map((part) => part.tagName);
  await eventually(() => frame.locator('html, #outlook').evaluateAll(overflowing)).toEqual([]);
  expect(await bottomOf(frame, '#credit')).toBeLessThanOrEqual(450);
});

test('only the compact live page may be framed, and it changes nothing on the panel', async (context) => {
  const { url, ask, controller } = await serve();
  expect((await ask('/')).headers['content-security-policy']).toContain("frame-ancestors 'self'");
  expect((await ask('/?compact')).headers['content-security-policy']).not.toContain('frame-ancestors');
  const page = await openPage(context, `${url}?compact`, { viewport: { width: 700, height: 450 } });
  await page.locator('.layer', { hasText: 'Wind' }).click();
  await textOf(page, '#badge').toBe('Exploring');
  expect(await page.locator('#panel, #setup').count()).toBe(0);
  expect(controller.commands).toEqual([]);
});

test('without scripts a site has the outlook for the middle, and its previews are whole addresses', async () => {
  const content = stormyContent({ look: lookOf({ home: WEST }), url: 'https://example.org/my "map"' });
  const page = String((await buildSiteFiles(content)).get('index.html'));
  const still = /<noscript class="still-outlook">(.*?)<\/noscript>/s.exec(page)[1];
  expect(still).toMatch(/Middle of the map, as of Thursday.*12:00, UTC time.*rain from about 15:00.*not official/s);
  expect(page).toContain('property="og:image" content="https://example.org/my%20%22map%22/temperature.png"');
  expect(page).toContain('property="og:title" content="Weather in Test"');
});

test('export takes the address from --url or the settings, and refuses one with a password', async () => {
  const home = await homeWithRegion();
  const site = { dir: 'site', url: 'https://example.org/a/index.html' };
  home.configure({ region: 'map', provider: { kind: 'demo' }, layers: ['wind'], site });
  await home.run('export', 'site');
  expect(String(home.read('site/index.html'))).toContain('property="og:url" content="https://example.org/a/"');
  await home.run('export', 'site', '--url', 'https://example.org');
  expect(String(home.read('site/index.html'))).toContain('content="https://example.org/wind.png"');
  const { stderr } = await home.run('export', 'site', '--url', 'https://me:secret@example.org/');
  expect(stderr).toContain('no password');
  expect(stderr).not.toContain('secret');
});

test("other units move none of the owner's colours, and the owner's mix stays on offer", () => {
  const stops = [
    { value: 10, colour: '#00f' },
    { value: 90, colour: '#f00' },
  ];
  const look = lookOf({ units: { wind: 'knots' }, scales: { temperature: { range: [-5, 30] }, wind: { stops } } });
  for (const layer of ['temperature', 'wind']) {
    const colours = (each) => [0, 7, 19, 28].map(scaleOf(each, layer, null).colourOf);
    expect(colours(withUnits(look, UNIT_SYSTEMS.imperial))).toEqual(colours(look));
  }
  expect(unitChoices(look.units).map(({ label }) => label)).toEqual(['°C, kn', '°C, km/h', '°F, mph', '°C, mph']);
});

test('a place survives the address, and junk is no place', () => {
  expect(placeIn(hashOf({ place: { lat: -33.86881, lon: 151.2 } }))).toEqual({ lat: -33.8688, lon: 151.2 });
  for (const junk of ['', ',', '91,0', '1', '1,2,3', 'NaN,1']) expect(placeIn(`#place=${junk}`), junk).toBeUndefined();
});

test.each([
  ['Europe/Paris', '24h', '2026-03-28T12:00Z', ['Sat 18:00', 'Sun', '06:00', '12:00']],
  ['Asia/Kolkata', '12h', '2026-01-15T09:00Z', ['Thu 6:30 PM', 'Fri 12:30 AM', '6:30 AM', '12:30 PM']],
])('the time axis names each day in %s', (timeZone, timeFormat, start, labels) => {
  const stops = Array.from({ length: 25 }, (_, hour) => Date.parse(start) + hour * HOUR);
  const shown = labelledStops(stops, 4, timeWords({ timeZone, timeFormat }));
  expect(shown.map(({ label }) => label.replace(/\s/g, ' '))).toEqual(labels);
});
