import { expect, test } from 'vitest';
import { lookOf } from '../../src/render/look.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { eventually, ledsOf, openPage, textOf } from './browser.ts';
import { fakeController, NOON, serve, siteContent } from './support.ts';

const showsPanel = (page, controller) => ledsOf(page, controller.frame()).toEqual([...controller.frame().rgb]);

test('it mirrors and controls the panel, and explores by itself', async (context) => {
  const look = lookOf({ home: { lat: 46.43, lon: 8.12 }, clock: true });
  const content = siteContent({ region: regionOf(fullMask(32, 32)), look });
  const { url, controller } = await serve({ controller: fakeController(content) });
  const page = await openPage(context, url, { timezoneId: 'Pacific/Chatham' });
  await showsPanel(page, controller);
  await textOf(page, '#quota').toBe('1,234 of 10,000 calls today');

  controller.send({ kind: 'set', layer: 'wind' });
  await showsPanel(page, controller);
  await page.locator('.layer', { hasText: 'Temperature' }).click();
  await page.getByRole('slider', { name: 'Brightness' }).fill('35');
  await page.getByText('Forecast loop').click();
  await eventually(controller.status).toMatchObject({ layer: 'temperature', brightness: 35, view: 'forecast' });
  await page.getByRole('switch', { name: 'Power' }).click();
  await textOf(page, '#badge').toBe('Panel off');
  await textOf(page, '#off-reason').toBe('It was switched off.');
  await showsPanel(page, controller);

  const commands = controller.commands.length;
  await page.getByRole('slider', { name: 'Time' }).fill('4');
  await showsPanel(page, fakeController({ ...content, now: NOON + 4 * 3_600_000 }));
  await textOf(page, '#badge').toBe('Exploring');
  expect(controller.commands).toHaveLength(commands);
  await page.getByRole('button', { name: 'Live' }).click();
  await showsPanel(page, controller);
  await page.getByRole('button', { name: 'Refresh weather' }).click();
  await eventually(() => controller.commands.at(-1)).toEqual({ kind: 'refresh' });
});

test('it puts faults in words, and comes back after the service does', async (context) => {
  const { url, controller, stop, port } = await serve();
  const outputs = [{ kind: 'wled', name: 'wled <b>hall</b>', state: 'failed', error: 'It does not answer.' }];
  controller.change({ state: 'waiting', forecast: null, error: 'The key is refused.', outputs });
  const page = await openPage(context, url, { mayLog: /net::ERR_/ });
  await textOf(page, '#notice').toBe('The key is refused.');
  await textOf(page, '#outputs').toBe('wled <b>hall</b>FailedIt does not answer.');
  await stop();
  await textOf(page, '#badge').toBe('Offline');
  await serve({ settings: { port } });
  await textOf(page, '#badge').toBe('Live');
  await textOf(page, '#reading-note').toBe('°C');
});

test('without the token it only looks; the sign-in link unlocks it for good', async (context) => {
  const { url, controller } = await serve({ settings: { token: 'right' } });
  const page = await openPage(context, url, { mayLog: /401/ });
  await page.locator('.layer', { hasText: 'Wind' }).click();
  await showsPanel(page, fakeController(siteContent({ layers: ['wind'] })));
  expect(await page.getByRole('switch').isDisabled()).toBe(true);
  await page.getByPlaceholder('Token').fill('wrong');
  await page.getByRole('button', { name: 'Unlock' }).click();
  await textOf(page, '#panel-error').toBe('The token is wrong.');
  expect(controller.commands).toEqual([]);

  await page.goto(`${url}#token=right`);
  await eventually(() => page.getByRole('switch').isEnabled()).toBe(true);
  expect(page.url()).toBe(url);
  await page.reload();
  await textOf(page, '#badge').toBe('Live');
  await page.getByRole('switch').click();
  await eventually(() => controller.status().power).toBe(false);
});
