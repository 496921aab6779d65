import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

/** Nothing runs beside these. They compare real timings at the default thresholds, but for `install`, which rebuilds dist. */
const ALONE = 'test/slow/{advise,default-thresholds,full-browser,install,late-requests}.test.ts';
/** These take longest. Projects start in the order of their names, so they start first. */
const LONGEST = 'test/slow/{generators,image}.test.ts';
const shared = { ...base.test, env: { MODEL_RUNS: '100' }, testTimeout: 900_000 };
const sideBySide = { ...shared, maxWorkers: 2, sequence: { groupOrder: 1 } };

export default defineConfig({
  test: {
    projects: [
      { test: { ...sideBySide, name: 'generators', include: [LONGEST], exclude: [] } },
      {
        test: {
          ...sideBySide,
          name: 'others',
          include: ['test/slow/*.test.ts', 'test/pipeline/audit/baseline-model.test.ts'],
          exclude: [ALONE, LONGEST],
        },
      },
      {
        test: {
          ...shared,
          name: 'alone',
          include: [ALONE],
          exclude: [],
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
