// The last look, which an expected change gets when the time for pairs is up.
import { describe, expect, it } from 'vitest';
import { judge } from '../../../src/judge/stats/judge.js';
import { describeChange } from '../../../src/model/text/describe.js';
import { DEFAULTS, judgeRun, suspect } from '../../support/judged-runs.js';
import { loadsWith, NOISES } from '../../support/noise.js';
import { sample } from '../../support/samples.js';

const TIME_UP = { isTimeUp: true };

/** An LCP of 3,000 ms has a threshold of 150 ms. */
const pairedAs = (differences, changes = {}) =>
  suspect(null, {
    suspicions: { lcp: 'expected', others: 'none' },
    pairs: differences.map((ms) => ({ base: sample({ lcp: 3000 }), candidate: sample({ lcp: 3000 + ms }) })),
    ...changes,
  });

describe('when time runs out', () => {
  const differences = [205, 235, 266, 297, 326];
  const resultOf = (page, others = []) => judge([page, ...others], DEFAULTS, TIME_UP).get(page).result;

  it('a predicted change over the threshold, whose interval excludes zero, has regressed', () => {
    const page = pairedAs(differences);
    expect(judge([page], DEFAULTS).get(page)).toMatchObject({ result: 'inconclusive', needs: 'timed' });
    const { result, metrics } = judge([page], DEFAULTS, TIME_UP).get(page);
    expect([result, describeChange('lcp', metrics.lcp)]).toEqual([
      'regressed',
      'LCP +266 ms (+113 to +418 ms, 5 pairs)',
    ]);
  });

  it('so it has beside pages that got no pair, and so has its class', () => {
    const page = pairedAs(differences, { changeKey: 'posts', estimate: 2 });
    const others = Array.from({ length: 30 }, () => pairedAs([]));
    expect(
      resultOf(pairedAs([], { changeKey: 'posts', shown: { lcp: { result: 'regressed' } } }), [
        page,
        ...others,
      ]),
    ).toBe('regressed');
  });

  it.each([
    ['the probes did not predict it', differences, { suspicions: { lcp: 'possible', others: 'none' } }],
    ['its interval holds zero', [160, 170, 200, 300, 500], {}],
    ['it is under the threshold', [140, 141, 142], {}],
    ['so few pairs could all be of a fast base and a slow candidate', [200, 240, 280, 320], {}],
  ])('a change is inconclusive if %s', (_, given, changes) => {
    expect(resultOf(pairedAs(given, changes))).toBe('inconclusive');
  });
});

it('a change of that size and interval has regressed at maxPairs too', () => {
  const pairs = Array.from({ length: 24 }, (_, index) => ({
    base: sample({ lcp: 1400 }),
    candidate: sample({ lcp: 1400 + 266 + [-300, -100, 100, 300][index % 4] }),
  }));
  const [{ result, metrics }] = judge([suspect(null, { pairs })], DEFAULTS).values();
  expect([result, describeChange('lcp', metrics.lcp)]).toEqual([
    'regressed',
    'LCP +266 ms (+112 to +420 ms, 24 pairs)',
  ]);
});

const fails = (judgements) => [...judgements.values()].some(({ result }) => result === 'regressed');

// Nothing has changed, and the probes wrongly predict a change in every metric. A run that had failed before its
// time was up is not counted: simulation.test.ts has that bound.
it.each([
  ...Object.keys(NOISES).map((name) => [1, name, 3000]),
  [3, 'a paint that races with a script', 5000],
  [3, 'a normal distribution of four thresholds', 10_000],
])(
  'fails under 1 in 1,000 runs of %i pages wherever they are cut off, with the noise of %s',
  async (pages, name, runs) => {
    const alarmsByPairs = new Map();
    const cutOff = (suspects) => {
      if (!fails(judge(suspects, DEFAULTS, TIME_UP)) || fails(judge(suspects, DEFAULTS))) return;
      const pairs = suspects.flatMap((page) => page.pairs).length;
      alarmsByPairs.set(pairs, (alarmsByPairs.get(pairs) ?? 0) + 1);
    };
    for (let seed = 0; seed < runs; seed++) {
      const pageOf = (_, page) => suspect(loadsWith(NOISES[name], seed * pages + page, 0));
      await judgeRun(Array.from({ length: pages }, pageOf), DEFAULTS, 1, cutOff);
    }
    expect(Math.max(0, ...alarmsByPairs.values()) / runs).toBeLessThan(0.001);
  },
);
