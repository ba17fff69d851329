import { expect, test } from 'vitest';
import { temporaryHome, until } from '../support/home.ts';
import { homeWithRegion, serve } from '../support/service.ts';

test('status tells of the running map, and how to start one that has stopped', async () => {
  const home = await homeWithRegion();
  const service = await serve(home, {
    provider: { kind: 'demo' },
    layers: ['auto'],
    outputs: [{ kind: 'png', path: 'map.png' }],
  });
  await service.reaches('demo');
  const { code, stdout } = await home.run('status');
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^map \(16x8\): \w+ \(auto\), at \d+%\nWeather: DEMO, not real.*\nIn the middle of the map: DEMO.* High /,
  );
  expect(stdout).toMatch(/\nOutput png.*\nPage: http:\/\/127.0.0.1:\d+\/\n$/);
  service.kill();
  await service.done;
  expect(await home.run('status')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/No map answers.*\nStart it/),
  });
});

test("status gives the alert, the present, the air and the week, in the display's language", async () => {
  const home = await homeWithRegion();
  const display = { home: { lat: 46.5, lon: 8 }, language: 'de' };
  const service = await serve(home, { provider: { kind: 'demo' }, layers: ['air'], alerts: true, display });
  await until(async () => {
    const { now, air, alerts } = await (await service.get('/api/outlook')).json();
    return now && air && alerts;
  });
  const { stdout } = await home.run('status');
  expect(stdout).toMatch(/\nAmtliche Warnung .*Simulierte.*\n {2}Issued .*\n {2}Jetzt: .*AQI \d+ .*\n {2}Heute: /s);
  expect(stdout.match(/^ {2}(\w+tag|Mittwoch): /gm)).toHaveLength(6);
});

test('status says why the panel is dark', async () => {
  const home = await homeWithRegion();
  const service = await serve(home, { provider: { kind: 'demo' }, display: { brightness: 0 } });
  await service.reaches('demo');
  expect((await home.run('status')).stdout).toMatch(/^map .*, dark\. The off hours, or a brightness of 0/);
});

test('the bare command says what to do next', async () => {
  expect((await temporaryHome().run()).stderr).toMatch(/Usage.*Next: "weathergrid run" shows a map/s);
});
