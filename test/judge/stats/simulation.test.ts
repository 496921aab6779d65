import { describe, expect, it } from 'vitest';
import { compareSchema } from '../../../src/config/schema/compare.js';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { screen } from '../../../src/judge/screen.js';
import { Confirmer } from '../../../src/judge/stats/confirm.js';
import { loadPairs } from '../../../src/judge/stats/pairs.js';
import { medianInterval } from '../../../src/judge/stats/sign-test.js';
import { describeChange } from '../../../src/model/text/describe.js';
import { machine, seeded } from '../../support/random.js';
import { resource, sample } from '../../support/samples.js';

const options = compareSchema.parse({});

/** A suspect of which only the timings are known. `load` makes one timed load of a side. */
const suspectOf = (load, changes) => ({
  load,
  isProbed: false,
  cleared: [],
  thresholds: options,
  sides: { base: [], candidate: [] },
  causeKey: null,
  ...changes,
});

const takePairs = (suspects, stoppingRule) =>
  loadPairs(stoppingRule(), suspects, async ({ load }, side) => load(side));

/** Confirms each group, and then each member that disagrees with its group, as a run does. */
async function confirmAll(suspects, timeLeft = undefined) {
  const confirmer = new Confirmer(suspects, options, takePairs, timeLeft);
  const results = [];
  const confirm = async (group) => {
    const confirmations = await confirmer.confirm(group);
    for (const [{ page }, confirmation] of confirmations) results.push({ page, ...confirmation });
    return group.filter((suspect) => !confirmations.has(suspect));
  };
  const dissenters = [];
  for (const group of confirmer.groups) dissenters.push(...(await confirm(group)));
  for (const suspect of dissenters) await confirm([suspect]);
  return results;
}

/** Screens and confirms pages that are slower by the given amounts. */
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
    const sides = { base: three('base'), candidate: three('candidate') };
    const suspectMetrics = screen(sides, BUILT_IN_PROFILES.mobile, options);
    return suspectMetrics.length > 0 ? [suspectOf(load, { page, suspectMetrics, sides, causeKey })] : [];
  });
  order.length = 0;
  return { results: await confirmAll(suspects), order };
}

const failed = ({ results }) => results.some(({ result }) => result === 'regressed');

it.each([
  [10, 'shared', 300],
  [40, 'shared', 100],
  [40, null, 100],
])(
  'fails at most 1 in 100 runs over 200 unchanged pages, with %i ms of noise and the cause %s',
  async (scale, causeKey, runs) => {
    let [failures, suspects] = [0, 0];
    for (let seed = 0; seed < runs; seed++) {
      const run = await simulateRun(seed, Array(200).fill(0), scale, causeKey);
      failures += Number(failed(run));
      suspects += run.results.length;
    }
    // Otherwise screening alone would have kept the test from being tested.
    expect(suspects / runs).toBeGreaterThan(20);
    expect(failures).toBeLessThanOrEqual(runs / 100);
  },
);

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

it.each([0, 1])(
  'is inconclusive where noise drowns the change, and where time has run out (order %i)',
  async (count) => {
    const load = (side) => sample({ lcp: side === 'base' ? 1400 : [2100, 900][count++ % 2] });
    const suspect = suspectOf(load, {
      suspectMetrics: [{ metric: 'lcp', direction: 'slower', strength: 1 }],
    });
    expect(await confirmAll([suspect])).toMatchObject([
      { result: 'inconclusive', metrics: { lcp: { pairs: 24 } } },
    ]);
    expect(await confirmAll([suspect], () => 0)).toMatchObject([{ result: 'inconclusive', pairs: [] }]);
  },
);

it.each([
  [0.5, [0, 0], 'unchanged 2'],
  [0.5, [0, 150], 'regressed 16'],
  [1, [0, 0], 'regressed 20'],
])(
  'drops a suspect after two quiet pairs only if it was weak: strength %d, pairs %j',
  async (strength, first, outcome) => {
    const changes = [...first];
    const load = async (side) => sample({ lcp: 1400 + (side === 'base' ? 0 : (changes.shift() ?? 150)) });
    const suspectMetrics = [{ metric: 'lcp', direction: 'slower', strength }];
    const [{ result, pairs }] = await confirmAll([suspectOf(load, { suspectMetrics })]);
    expect(`${result} ${pairs.length}`).toBe(outcome);
  },
);

it('confirms a shared cause with 7 pairs in all, across 3 pages', async () => {
  const { results, order } = await simulateRun(1, Array(6).fill(150), 0);
  expect(results.map(({ result, pairs }) => `${result} ${pairs.length}`)).toEqual(
    [3, 0, 0, 2, 0, 2].map((count) => `regressed ${count}`),
  );
  expect(order).toHaveLength(14);
});

it.each([
  ['regressed', 150, 0, 'unchanged 6'],
  ['unchanged', 0, 150, 'regressed 16'],
])(
  'tests a member by itself if its own load disagrees with a group that is %s',
  async (result, shared, own, outcome) => {
    const suspects = [shared, own, shared, shared, shared].map((change, page) => {
      const load = (side) => sample({ lcp: 1400 + (side === 'candidate' ? change : 0) });
      return suspectOf(load, {
        page,
        isProbed: true,
        suspectMetrics: [{ metric: 'lcp', direction: 'slower', strength: 1.5 }],
        sides: { base: [load('base')], candidate: [load('candidate')] },
        causeKey: 'shared',
      });
    });
    const results = await confirmAll(suspects);
    expect(results.map(({ page, paired }) => [page, paired.map((suspect) => suspect.page)])).toEqual([
      ...[0, 2, 3, 4].map((page) => [page, [0, 2, 4]]),
      [1, [1]],
    ]);
    const alone = results.pop();
    expect(new Set(results.map((member) => member.result))).toEqual(new Set([result]));
    expect(`${alone.result} ${alone.pairs.length}`).toBe(outcome);
  },
);

it.each([
  [3, 0],
  [1.5, 2],
])(
  'keeps a member in its group when the machine slows after its load, if the probe is sure: strength %d',
  async (strength, alone) => {
    const loadAt = (drift) => (side) => sample({ lcp: 1300 + drift + (side === 'candidate' ? 240 : 0) });
    const suspects = Array.from({ length: 5 }, () =>
      suspectOf(loadAt(200), {
        isProbed: true,
        suspectMetrics: [{ metric: 'lcp', direction: 'slower', strength }],
        sides: { base: [loadAt(0)('base')], candidate: [loadAt(0)('candidate')] },
        causeKey: 'shared',
      }),
    );
    const results = await confirmAll(suspects);
    expect(results.map(({ result }) => result)).toEqual(Array(5).fill('regressed'));
    expect(results.filter(({ paired }) => paired.length === 1)).toHaveLength(alone);
  },
);

describe('beside a framework whose blocking time varies by 300 ms', () => {
  /** The results of 300 runs in which an edited script blocks for `added` ms more, and the framework for `saved` less. */
  async function runs({ added, saved = 0, noise = 300, hasMoreWork = true }) {
    const results = [];
    for (let seed = 0; seed < 300; seed++) {
      const random = seeded(seed);
      const load = (side) => {
        const [more, less] = side === 'candidate' ? [added, saved] : [0, 0];
        const scripts = [
          { url: '/framework.js', blockingMs: Math.round(200 + noise * random()) - less },
          { url: '/app.js', blockingMs: Math.round((noise / 3) * random() * Number(added === 0)) + more },
        ];
        const resources = [resource('/framework.js'), resource('/app.js', { hash: side })];
        return sample({ tbt: scripts[0].blockingMs + scripts[1].blockingMs }, { scripts, resources });
      };
      const suspectMetrics = [{ metric: 'tbt', direction: 'slower', strength: 2 }];
      results.push(...(await confirmAll([suspectOf(load, { isProbed: true, hasMoreWork, suspectMetrics })])));
    }
    return results.filter(({ result }) => result === 'regressed');
  }

  it('finds 100 ms more in a changed script, which the whole TBT often cannot show', async () => {
    expect((await runs({ added: 100 })).length).toBeGreaterThanOrEqual(291);
    expect((await runs({ added: 100, hasMoreWork: false })).length).toBeLessThan(200);
  });

  it('gives the interval that decided it', async () => {
    const { metrics } = (await runs({ added: 100 })).find(({ metrics }) => metrics.tbt.low < 0);
    expect(describeChange('tbt', metrics.tbt)).toMatch(
      /, and \+100 to \+100 ms in the scripts that changed, \d+ pairs\)$/,
    );
  });

  it('fails at most 1 in 100 runs where the changed script is as fast as before', async () => {
    expect((await runs({ added: 0 })).length).toBeLessThanOrEqual(3);
  });

  it('passes work that only moved between scripts, where the whole TBT can be told', async () => {
    expect(await runs({ added: 150, saved: 150, noise: 60 })).toEqual([]);
  });
});
