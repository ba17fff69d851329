import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Generous, because tests start real processes on machines as slow as a Pi.
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});
