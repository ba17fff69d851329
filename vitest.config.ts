import { defineConfig } from 'vitest/config';
import { filesToIsolate } from './test/support/isolation.ts';

const SLOW = 'test/**/*.slow.test.ts';

const shared = {
  setupFiles: ['test/support/setup.ts'],
  // Generous, because tests start real processes on machines as slow as a Pi.
  testTimeout: 90_000,
  hookTimeout: 90_000,
};

const product = {
  ...shared,
  name: 'product',
  include: ['test/**/*.test.ts'],
  exclude: ['test/{package,platforms}/**', SLOW],
};

/** For `npm test`. A new process costs each file over half a second, so the files that can share one do. */
function wholeSuite() {
  const isolated = filesToIsolate();
  return [
    { test: { ...product, exclude: [...product.exclude, ...isolated], isolate: false } },
    { test: { ...product, name: 'isolated', include: isolated } },
  ];
}

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: '100%',
    projects: [
      ...(mode === 'suite' ? wholeSuite() : [{ test: product }]),
      // Apart, because these play a month of weather and take minutes.
      { test: { ...shared, name: 'slow', include: [SLOW], testTimeout: 1_800_000 } },
      // Apart, because these install from the registry and take minutes.
      { test: { ...shared, name: 'package', include: ['test/package/*.test.ts'] } },
      // Apart, because these download other Nodes, which can take minutes the first time.
      { test: { ...shared, name: 'platforms', include: ['test/platforms/*.test.ts'], testTimeout: 600_000 } },
    ],
  },
}));
