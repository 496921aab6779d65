import { expect, it } from 'vitest';
import { compareSchema } from '../../../src/config/schema/compare.js';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { screen } from '../../../src/judge/screen.js';
import { Confirmer } from '../../../src/judge/stats/confirm.js';
import { loadPairs } from '../../../src/judge/stats/pairs.js';
import { medianInterval } from '../../../src/judge/stats/sign-test.js';
import { machine, seeded } from '../../support/random.js';
import { sample } from '../../support/samples.js';

const options = compareSchema.parse({});

/** Screens and confirms pages that are slower by the given amounts, as a run does. */
async function simulateRun(seed, changes, scale, causeKey = 'shared') {
  const delay = machine(seeded(seed), scale);
  const order = [];
  const suspects = changes.flatMap((change, page) => {
    const load = (side) => {
      order.push(side);
      const fcp = 1300 + delay() + (side === 'candidate' ? change : 0);
      return sample({ fcp, lcp: fcp + 100, tbt: Math.max(0, fcp - 1300) / 4 });
    };
    const three = (side) => [load(side), load(side), load(side)];
    const suspectMetrics = screen(
      { base: three('base'), candidate: three('candidate') },
      BUILT_IN_PROFILES.mobile,
      options,
    );
    return suspectMetrics.length > 0
      ? [
          {
            page,
            suspectMetrics,
            thresholds: options,
            causeKey,
            loadPairs: (stoppingRule) => loadPairs(stoppingRule(), async (side) => load(side)),
          },
        ]
      : [];
  });
  order.length = 0;
  const confirmer = new Confirmer(suspects, options);
  const results = [];
  for (const suspect of confirmer.suspects)
    results.push({ page: suspect.page, ...(await confirmer.confirm(suspect)) });
  return { results, order };
}

const failed = ({ results }) => results.some(({ result }) => result === 'regressed');

it.each([
  [10, 300],
  [40, 100],
])('fails at most 1 in 100 runs over 200 unchanged pages, with %i ms of noise', async (scale, runs) => {
  let [failures, suspects] = [0, 0];
  for (let seed = 0; seed < runs; seed++) {
    const run = await simulateRun(seed, Array(200).fill(0), scale);
    failures += Number(failed(run));
    suspects += run.results.length;
  }
  // Otherwise screening alone would have kept the test from being tested.
  expect(suspects / runs).toBeGreaterThan(20);
  expect(failures).toBeLessThanOrEqual(runs / 100);
});

it('finds one page that is 150 ms slower among 20', async () => {
  let [found, wrong] = [0, 0];
  for (let seed = 0; seed < 200; seed++) {
    const changes = Array.from({ length: 20 }, (_, page) => (page === seed % 20 ? 150 : 0));
    const { results } = await simulateRun(seed, changes, 4, null);
    const regressed = results.filter(({ result }) => result === 'regressed');
    found += regressed.filter(({ page }) => changes[page] > 0).length;
    wrong += regressed.filter(({ page }) => changes[page] === 0).length;
  }
  expect(found).toBeGreaterThanOrEqual(170);
  expect(wrong).toBe(0);
});

it('gives intervals that cover the true change as often as they claim, wherever it stopped', async () => {
  let [covered, claimed, count] = [0, 0, 0];
  for (let seed = 0; seed < 1500; seed++) {
    const change = [60, 100, 300][seed % 3];
    const [result] = (await simulateRun(seed, [change], 20)).results;
    if (!result) continue;
    const { low, high, confidence } = result.metrics.lcp;
    covered += Number(low <= change && change <= high);
    claimed += confidence;
    count++;
  }
  expect(count).toBeGreaterThan(1000);
  expect(covered).toBeGreaterThanOrEqual(claimed);
});

it('has an interval that holds at every length at once', () => {
  let missed = 0;
  for (let seed = 0; seed < 1000; seed++) {
    const random = seeded(seed);
    const values = Array.from({ length: 24 }, () => Math.tan(Math.PI * (random() - 0.5)));
    const intervals = values.map((_, index) => medianInterval(values.slice(0, index + 1), 0.95));
    missed += Number(intervals.some((interval) => interval && (interval.low > 0 || interval.high < 0)));
  }
  expect(missed).toBeGreaterThan(0);
  expect(missed).toBeLessThanOrEqual(50);
});

it('stops after 7 pairs in balanced order when the answer is clear', async () => {
  const { results, order } = await simulateRun(1, [150], 0);
  expect(results[0].metrics.lcp).toMatchObject({
    result: 'regressed',
    delta: 150,
    low: 150,
    high: 150,
    pairs: 7,
  });
  expect(
    order
      .slice(0, 8)
      .map((side) => side[0])
      .join(''),
  ).toBe('bccbbccb');
});

it.each([
  [45, 'unchanged'],
  [-200, 'improved'],
])('calls a sure change of %i ms %s', async (change, result) => {
  expect((await simulateRun(1, [change], 0)).results.map((page) => page.result)).toEqual([result]);
});

it('is inconclusive where noise drowns the change, and where time has run out', async () => {
  let count = 0;
  const load = async (side) => sample({ lcp: side === 'base' ? 1400 : [900, 2100][count++ % 2] });
  const suspect = {
    suspectMetrics: [{ metric: 'lcp', direction: 'slower', strength: 1 }],
    thresholds: options,
    causeKey: null,
    loadPairs: (stoppingRule) => loadPairs(stoppingRule(), load),
  };
  expect(await new Confirmer([suspect], options).confirm(suspect)).toMatchObject({
    result: 'inconclusive',
    metrics: { lcp: { pairs: 24 } },
  });
  expect(await new Confirmer([suspect], options, () => 0).confirm(suspect)).toMatchObject({
    result: 'inconclusive',
    pairs: [],
  });
});

it.each([
  [0.5, [0, 0], 'unchanged 2'],
  [0.5, [0, 150], 'regressed 16'],
  [1, [0, 0], 'regressed 20'],
])(
  'drops a suspicion after two quiet pairs only if it was faint: strength %d, pairs %j',
  async (strength, first, outcome) => {
    const changes = [...first];
    const load = async (side) => sample({ lcp: 1400 + (side === 'base' ? 0 : (changes.shift() ?? 150)) });
    const suspectMetrics = [{ metric: 'lcp', direction: 'slower', strength }];
    const suspect = {
      suspectMetrics,
      thresholds: options,
      causeKey: null,
      loadPairs: (stoppingRule) => loadPairs(stoppingRule(), load),
    };
    const { result, pairs } = await new Confirmer([suspect], options).confirm(suspect);
    expect(`${result} ${pairs.length}`).toBe(outcome);
  },
);

it('needs two pairs a page once a shared cause is confirmed on three', async () => {
  const { results } = await simulateRun(1, Array(6).fill(150), 0);
  expect(results.map(({ result, pairs }) => `${result} ${pairs.length}`)).toEqual(
    [7, 7, 7, 2, 2, 2].map((n) => `regressed ${n}`),
  );
});
