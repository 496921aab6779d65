import { expect, it } from 'vitest';
import { compareSchema } from '../../src/config/schema/compare.js';
import { BUILT_IN_PROFILES } from '../../src/config/schema/profiles.js';
import { bestProbe, compareProbes } from '../../src/judge/compare-probes.js';
import { sample } from '../support/samples.js';

const probe = ({ lcp = 1400, cpu = 100, blocks = 100_000 }) => ({
  sample: sample({ lcp }),
  requests: {},
  lcpSize: 1000,
  lcpPixels: 0,
  domNodes: 100,
  blocks: { '/app.js': blocks },
  timersFired: 0,
  animationMs: 0,
  workerScripts: [],
  cpuMs: { beforeLcp: 50, afterFcp: cpu },
  waitedMs: { beforeLcp: 0, afterFcp: 0 },
  needed: null,
});
const compare = (changes) =>
  compareProbes(probe({}), probe(changes), BUILT_IN_PROFILES.mobile, compareSchema.parse({}));

it.each([
  [{ lcp: 1420 }, []],
  [{ lcp: 1425 }, ['lcp slower']],
  [{ lcp: 1370 }, []],
  [{ lcp: 1360 }, ['lcp faster']],
  [{ cpu: 114 }, []],
  [{ cpu: 116 }, ['tbt slower']],
  [{ blocks: 130_000 }, []],
  [{ blocks: 150_000 }, ['tbt slower']],
  [{ blocks: 400_000, cpu: 80 }, ['tbt slower']],
])('takes %j for %j', (changes, suspects) => {
  expect(compare(changes).suspectMetrics.map(({ metric, direction }) => `${metric} ${direction}`)).toEqual(
    suspects,
  );
});

it('clears the metrics that nothing points to, but none where scripts do more', () => {
  expect([compare({ lcp: 1600 }).cleared, compare({ blocks: 500_000 }).cleared]).toEqual([
    ['fcp', 'cls', 'tbt', 'ttfb', 'inp'],
    [],
  ]);
});

it('takes the earliest of several probes, with the least CPU time', () => {
  expect(bestProbe([probe({ lcp: 1900, cpu: 90 }), probe({ cpu: 130 })])).toEqual(probe({ cpu: 90 }));
});
