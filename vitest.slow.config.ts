import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/slow/*.test.ts', 'test/pipeline/audit/baseline-model.test.ts'],
    env: { MODEL_RUNS: '100' },
    exclude: [],
    maxWorkers: 1,
    testTimeout: 900_000,
  },
});
