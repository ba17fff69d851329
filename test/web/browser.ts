import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { needsProgram } from '../support/needs.ts';
import { NOON } from './support.ts';

const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

let launched = null;
afterAll(async () => (await launched)?.close());

/**
 * A page in real Chromium whose clock stands at `now` (null leaves it running). The test fails on any console error
 * that `mayLog` does not match, and on any request to another host.
 */
export async function openPage(context, url, { now = NOON, mayLog = /^$/, ...options } = {}) {
  const executablePath = needsProgram(context, 'chromium');
  launched ??= chromium.launch({ executablePath, args: [...QUIET, '--disable-gpu'] });
  const page = await (await launched).newPage({
    timezoneId: 'UTC',
    viewport: { width: 1000, height: 700 },
    ...options,
  });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => line.type() === 'error' && !mayLog.test(line.text()) && faults.push(line.text()));
  page.on(
    'request',
    (request) => /^(file:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    const found = [...faults];
    await page.close();
    expect(found).toEqual([]);
  });
  if (now !== null) await page.clock.setFixedTime(now);
  await page.goto(url);
  return page;
}

export const eventually = (probe) => expect.poll(probe, { timeout: 30_000 });
export const textOf = (page, selector) => eventually(() => page.locator(selector).textContent());

/** The colour at the middle of each LED of the visible canvas, as the bytes of a frame. */
export function ledsOf(page, { width, height }) {
  const read = (canvas, [columns, rows]) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const middle = (index) => Math.floor(((index + 0.5) * canvas.width) / columns);
    return Array.from({ length: columns * rows }, (_, led) => {
      const at = 4 * (middle(Math.floor(led / columns)) * canvas.width + middle(led % columns));
      return data[at + 3] === 255 ? [...data.subarray(at, at + 3)] : [0, 0, 0];
    }).flat();
  };
  return eventually(() => page.locator('#leds').evaluate(read, [width, height]));
}
