import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { squareAround } from '../alerts/support.ts';
import { openPage, textOf } from './browser.ts';
import { fakeController, serve } from './support.ts';

test('the live page shows the alerts at home as text, with their issuer, and says when they are not known', async (context) => {
  const now = Date.now();
  const alert = {
    event: 'Wind & <b>snow</b>',
    headline: null,
    description: '<img src=x>',
    instruction: null,
    severity: 'severe',
    from: now,
    until: now + HOUR,
    issuedAt: now,
    sender: 'The <i>office</i>',
    credit: { credit: 'MeteoAlarm', link: 'https://meteoalarm.org/', notice: 'Delays are possible.' },
    areas: [[squareAround({ lat: 46, lon: 8 }, 5)]],
  };
  const controller = fakeController();
  const { map, status } = controller;
  let alerts = { list: [alert], isComplete: true, simulated: false };
  controller.status = () => ({ ...status(), alerts: { enabled: true, error: alerts ? null : 'Down.' } });
  controller.map = () => ({ ...map(), scene: { ...map().scene, weather: { ...map().scene.weather, alerts } } });
  const page = await openPage(context, (await serve({ controller })).url);
  await textOf(page, '.alert strong').toBe('Wind & <b>snow</b> (severe)');
  await textOf(page, '.alert small').toMatch(
    /^Issued by The <i>office<\/i>, .*\d\d:\d\d.*\. MeteoAlarm\. Delays are possible\.$/,
  );
  expect(await page.locator('.alerts :is(b, i, img)').count()).toBe(0);
  expect(await page.locator('.all-clear').isVisible()).toBe(false);

  alerts = undefined;
  controller.emit('status');
  await textOf(page, '.alerts').toContain('not known');
});
