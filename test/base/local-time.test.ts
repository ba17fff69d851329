import { expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE } from '../../src/base/clock.ts';
import { wallClock } from '../../src/base/local-time.ts';

test.each(['Europe/London', 'Asia/Kathmandu', 'Australia/Lord_Howe'])(
  'a system in %s shows what that zone shows by name, across a change of the clocks',
  (zone) => {
    vi.stubEnv('TZ', zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    const times = Array.from({ length: 600 }, (_, n) => Date.parse('2026-03-28T00:00:07Z') + n * 23 * MINUTE);
    expect(times.map(wallClock(undefined))).toEqual(times.map(wallClock(zone)));
  },
);
