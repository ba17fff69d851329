import { expect, test } from 'vitest';
import { createLog } from '../../src/base/log.ts';
import { recordingLog } from '../support/recording-log.ts';

test('a lasting fault is said once, and so is its end', () => {
  const log = recordingLog();
  log.recovered('disk', 'fine');
  for (let i = 0; i < 3; i++) log.problem('disk', 'full');
  for (let i = 0; i < 3; i++) log.recovered('disk', 'fine');
  log.problem('disk', 'full');
  expect(log.lines).toEqual(['full', 'fine', 'full']);
});

test('faults that take turns are said once each', () => {
  const log = recordingLog();
  for (let i = 0; i < 30; i++) log.problem('network', ['reset', 'timed out', '503'][i % 3]);
  expect(log.lines).toEqual(['reset', 'timed out', '503']);
});

test('secrets are hidden, and text cannot forge a line or drive the terminal', () => {
  const lines = [];
  createLog((_, line) => lines.push(line), ['a key']).warn('a key, ?appid=a%20key\nforged\x1b[2J');
  expect(lines).toEqual(['***, ?appid=*** forged [2J']);
});

test('a fault with no moment of recovery is said again when it returns after a quiet day, but not while it lasts', () => {
  const lines = [];
  let hours = 0;
  const log = createLog(
    (_, line) => lines.push(`${hours} ${line}`),
    [],
    () => hours * 3_600_000,
  );
  for (hours of [0, 20, 40, 60, 90]) log.problem('request', 'It failed.');
  expect(lines).toEqual(['0 It failed.', '90 It failed.']);
});

test('a secret that contains another is hidden whole', () => {
  const lines = [];
  createLog((_, line) => lines.push(line), ['tiger', 'tiger-lily-42']).warn('tiger-lily-42 and tiger');
  expect(lines).toEqual(['*** and ***']);
});
