import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

const browserTests = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name}`)
  .filter((path) => path.endsWith('.test.ts') && /\bneeds\(\s*'browser'/.test(readFileSync(path, 'utf8')));

export default defineConfig({
  test: {
    ...base.test,
    exclude: ['test/slow/**', ...browserTests],
    env: {
      // A test that starts a browser without saying that it needs one fails here.
      PUPPETEER_EXECUTABLE_PATH: 'false',
      // `npm test` plays more of the random histories.
      MODEL_RUNS: '2',
    },
  },
});
