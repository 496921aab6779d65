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
  [{ blocks: 400_000, tasks: [80] }, ['tbt slower']],
])('takes %j for %j', (changes, suspects) => {
  expect(suspectsOf({}, changes)).toEqual(suspects);
});

it.each([
  ['that only computes', { tasks: [], blocks: 100_000 }, 130_000, 150_000],
  // As mdBook's code editors do: 16% more blocks were about 150 ms.
  ['whose blocks lay it out', { tasks: [80], blocks: 68_000 }, 71_000, 79_000],
  ['whose tasks are only just long', { tasks: [14, 16, 18], blocks: 68_000 }, 71_000, 79_000],
  // As one more link in VitePress's sidebar does, with a probe that a busy machine slowed down.
  ['whose base was slow by chance', { tasks: [150], blocks: 113_000 }, 117_800, 125_000],
  ['whose long task is layout alone', { tasks: [200], blocks: 20 }, 2000, 6000],
])('puts a price on the added blocks of a page %s, whatever the CPU time shows', (_, base, few, many) => {
  expect(suspectsOf(base, { ...base, blocks: few })).toEqual([]);
  expect(suspectsOf(base, { ...base, blocks: many })).toEqual(['tbt slower']);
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
