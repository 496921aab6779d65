import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/slow/**'],
    setupFiles: ['test/support/setup.ts'],
    // Browser tests wait for much of their time, so 2 cores carry 3 of them. With 4, pages stall.
    maxWorkers: 3,
    // A new process for each file would import the whole pipeline again, which takes longer than most files' tests.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
  },
});
