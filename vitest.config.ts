import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

const shared = {
  setupFiles: ['test/support/setup.ts'],
  // Generous, because tests start real processes on machines as slow as a Pi.
  testTimeout: 90_000,
  hookTimeout: 90_000,
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...shared,
          name: 'product',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{package,platforms}/**', SLOW],
        },
      },
      // Apart, because these play a month of weather and take minutes.
      { test: { ...shared, name: 'slow', include: [SLOW], testTimeout: 1_800_000 } },
      // Apart, because these install from the registry and take minutes.
      { test: { ...shared, name: 'package', include: ['test/package/*.test.ts'] } },
      // Apart, because these download other Nodes, which can take minutes the first time.
      { test: { ...shared, name: 'platforms', include: ['test/platforms/*.test.ts'], testTimeout: 600_000 } },
    ],
  },
});
