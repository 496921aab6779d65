import { expect, it } from 'vitest';
import { compareSchema } from '../../src/config/schema/compare.js';
import { BUILT_IN_PROFILES } from '../../src/config/schema/profiles.js';
import { bestProbe, compareProbes } from '../../src/judge/compare-probes.js';
import { sample } from '../support/samples.js';

const probe = ({ lcp = 1400, tasks = [100], waited = [], blocks = 100_000 }) => ({
  sample: sample({ lcp }),
  requests: {},
  lcpSize: 1000,
  lcpPixels: 0,
  domNodes: 100,
  blocks: { '/app.js': blocks },
  animationMs: 0,
  workerScripts: [],
  beforeLcp: { cpuMs: 50, waitedMs: 0 },
  tasks: [
    ...tasks.map((cpuMs) => ({ cpuMs, waitedMs: 0 })),
    ...waited.map((waitedMs) => ({ cpuMs: 0, waitedMs })),
  ],
  needed: null,
});
const suspectsOf = (base, candidate) =>
  compareProbes(
    probe(base),
    probe(candidate),
    BUILT_IN_PROFILES.mobile,
    compareSchema.parse({}),
  ).estimates.map(({ metric, delta }) => `${metric} ${delta > 0 ? 'slower' : 'faster'}`);

it.each([
  [{ lcp: 1420 }, []],
  [{ lcp: 1425 }, ['lcp slower']],
  [{ lcp: 1370 }, []],
  [{ lcp: 1360 }, ['lcp faster']],
  [{ tasks: [130] }, []],
  [{ tasks: [145] }, ['tbt slower']],
  [{ blocks: 130_000 }, []],
  [{ blocks: 150_000 }, ['tbt slower']],
  [{ blocks: 400_000, tasks: [80] }, ['tbt slower']],
])('takes %j for %j', (changes, suspects) => {
  expect(suspectsOf({}, changes)).toEqual(suspects);
});

it.each([
  [{ tasks: [230], blocks: 116_000 }, ['tbt slower']],
  [{ tasks: [230], blocks: 103_000 }, []],
  [{ tasks: [205], blocks: 116_000 }, []],
])('believes a rise in CPU time within its noise as far as the blocks rose too: %j', (changes, suspects) => {
  expect(suspectsOf({ tasks: [200] }, changes)).toEqual(suspects);
});

it.each([
  [{ tasks: Array(10).fill(10) }, { tasks: [100] }],
  [{ waited: Array(10).fill(40) }, { waited: [400] }],
])('sees the same work joined into one task: %j', (base, candidate) => {
  expect(suspectsOf(base, candidate)).toEqual(['tbt slower']);
});

it('takes the earliest of several probes, with the least CPU time', () => {
  const probes = [probe({ lcp: 1900, tasks: [90] }), probe({ tasks: [130] })];
  expect(bestProbe(probes, BUILT_IN_PROFILES.mobile)).toEqual(probe({ tasks: [90] }));
});
