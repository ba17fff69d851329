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
