import { expect, it } from 'vitest';
import { compareSchema } from '../../src/config/schema/compare.js';
import { bestProbe, compareProbes, needsSideBySide } from '../../src/judge/compare-probes.js';
import { estimatedSample } from '../../src/model/probe.js';
import { sample } from '../support/samples.js';

const DEFAULTS = compareSchema.parse({});
const probe = ({ lcp = 1400, tasks = [400], waited = [] }) => ({
  sample: sample({ lcp }),
  requests: {},
  lcpSize: 1000,
  lcpPixels: 0,
  domNodes: 100,
  animationMs: 0,
  workerScripts: [],
  timeline: { steps: [], fcp: null, lcp: null },
  tasks: [
    ...tasks.map((cpuMs) => ({ cpuMs, waitedMs: 0 })),
    ...waited.map((waitedMs) => ({ cpuMs: 0, waitedMs })),
  ],
  needed: null,
});
const pair = (base, candidate) => ({
  base: estimatedSample(probe(base)),
  candidate: estimatedSample(probe(candidate)),
});
const suspectsOf = (base, candidate, sideBySide) =>
  compareProbes(probe(base), probe(candidate), DEFAULTS, sideBySide).estimates.map(
    ({ metric, delta }) => `${metric} ${delta > 0 ? 'slower' : 'faster'}`,
  );

it.each([
  [{ lcp: 1420 }, []],
  [{ lcp: 1425 }, ['lcp slower']],
  [{ lcp: 1370 }, []],
  [{ lcp: 1360 }, ['lcp faster']],
  [{ waited: [70] }, ['tbt slower']],
  [{ tasks: [800] }, []],
])('takes %j for %j, by probes that ran apart', (changes, suspects) => {
  expect(suspectsOf({}, changes)).toEqual(suspects);
});

it.each([
  [[410], []],
  [[420], ['tbt slower']],
  [[370], ['tbt faster']],
  [[400, 900, 405], []],
])('takes side-by-side tasks of %j ms against 400 for %j', (times, suspects) => {
  const pairs = times.map((ms) => pair({}, { tasks: [ms] }));
  expect(suspectsOf({}, {}, pairs)).toEqual(suspects);
});

it.each([
  ['no long task', [], [], false],
  ['a short one', [80], [80], false],
  ['a new one', [], [100], true],
  ['one that is gone', [100], [], true],
  ['the same long one', [400], [400], true],
  ['one a fifth longer, whose base was slowed by the machine', [1300], [830], true],
  ['the same work joined into one task', Array(10).fill(40), [400], true],
])('a page with %s: %j to %j needs loads side by side: %s', (_, base, candidate, needs) => {
  expect(needsSideBySide(probe({ tasks: base }), probe({ tasks: candidate }), DEFAULTS)).toBe(needs);
});

it('sees waits that are joined into one task', () => {
  expect(suspectsOf({ waited: Array(10).fill(40) }, { waited: [400] })).toEqual(['tbt slower']);
});

it('takes the earliest of several probes', () => {
  expect(bestProbe([probe({ lcp: 1900 }), probe({}), probe({ lcp: 1500 })])).toEqual(probe({}));
});
