import { describe, expect, it } from 'vitest';
import { conclude } from '../../../src/judge/conclude.js';
import { tQuantile } from '../../../src/judge/stats/interval.js';
import { judge } from '../../../src/judge/stats/judge.js';
import { describeChange } from '../../../src/model/text/describe.js';
import { DEFAULTS, judgeRun, suspect } from '../../support/judged-runs.js';
import { seeded } from '../../support/random.js';
import { sample } from '../../support/samples.js';

/** A page with no noise, whose LCP of 1,400 ms has a threshold of 70 ms. */
const slowerBy = ({ lcp = 0, tbt = 0 }, changes = {}) =>
  suspect((side) => sample(side === 'base' ? {} : { lcp: 1400 + lcp, tbt }), changes);
const outcomes = (results) =>
  results.map(({ result, pairs, inferredFrom }) => `${result} ${inferredFrom ? 'inferred' : pairs}`);
const alternating = (values) => {
  let count = 0;
  return (side) => sample({ lcp: side === 'base' ? 1400 : values[count++ % values.length] });
};

it.each([
  [0.025, 1, 12.706],
  [0.005, 4, 4.604],
  [0.01, 23, 2.5],
  [0.0005, 9, 4.781],
])("has the tables' value of Student's t for a tail of %d at %i degrees", (tail, degrees, value) => {
  expect(tQuantile(tail, degrees)).toBeCloseTo(value, 2);
});

it.each([
  [150, 'regressed 4'],
  [45, 'unchanged 4'],
  [-200, 'improved 4'],
])('calls a sure change of %i ms "%s"', async (lcp, outcome) => {
  expect(outcomes(await judgeRun([slowerBy({ lcp })]))).toEqual([outcome]);
});

it('fails two pages that are slower in different metrics', async () => {
  expect(outcomes(await judgeRun([slowerBy({ lcp: 295 }), slowerBy({ tbt: 250 })]))).toEqual([
    'regressed 5',
    'regressed 5',
  ]);
});

it('fails a page for a metric that its probe had cleared, though another improved', async () => {
  const page = slowerBy({ lcp: -400, tbt: 834 }, { suspicions: { lcp: 'possible', others: 'none' } });
  expect(await judgeRun([page])).toMatchObject([
    {
      result: 'regressed',
      metrics: { lcp: { result: 'improved' }, tbt: { result: 'regressed', delta: 834 } },
    },
  ]);
});

it('goes on after one metric is decided, while another has clearly risen', async () => {
  const inps = [320, 696, 410, 560, 500];
  let count = 0;
  const load = (side) =>
    sample(side === 'base' ? { inp: 16 } : { ttfb: 1070, inp: inps[count++ % inps.length] });
  const [{ metrics }] = await judgeRun([suspect(load)]);
  expect([metrics.ttfb.result, metrics.inp.result]).toEqual(['regressed', 'regressed']);
});

describe('of the pages with one change', () => {
  /** Its probes show `probed` ms. */
  const member = (lcp, probed = lcp, changes = {}) => {
    const result = probed > 0 ? 'regressed' : 'improved';
    const shown = Math.abs(probed) >= 70 ? { lcp: { result, delta: probed, pairs: 0 } } : {};
    const signs = probed > 0 ? ['lcp'] : [];
    return slowerBy(
      { lcp },
      { changeKey: 'shared', estimate: Math.max(0, probed / 70), signs, shown, ...changes },
    );
  };
  const outcomesOf = async (...pages) =>
    outcomes(await judgeRun(pages)).map((one) => one.replace(/[1-9]\d*/, 'paired'));

  it('one is paired, and the others have the size that their own probes show', async () => {
    const results = await judgeRun([member(140), member(200), member(190)]);
    expect(outcomes(results)).toEqual(['regressed inferred', 'regressed 4', 'regressed inferred']);
    expect(results.map(({ metrics }) => metrics.lcp.delta)).toEqual([140, 200, 190]);
  });

  it('none is failed by inference unless its own probes show that metric', async () => {
    const byAddedCode = member(0, 0, { estimate: 2.9, signs: ['tbt'] });
    expect(await outcomesOf(member(210), byAddedCode, member(0, 40))).toEqual([
      'regressed paired',
      'unchanged paired',
      'unchanged paired',
    ]);
  });

  it('no more than three are paired once one has regressed, and the rest are inconclusive', async () => {
    expect((await outcomesOf(member(210), member(50), member(45), member(40))).at(-1)).toBe('inconclusive 0');
  });

  it('one whose probes show another metric worse is paired all the same', async () => {
    const shown = { tbt: { result: 'regressed', delta: 400, pairs: 0 } };
    const blocked = () =>
      slowerBy({ tbt: 400 }, { changeKey: 'shared', estimate: 0.1, signs: ['tbt'], shown });
    const all = await outcomesOf(member(210), member(50), member(45), blocked(), blocked());
    expect(all.slice(3)).toEqual(['regressed paired', 'regressed inferred']);
  });

  it('a clear one lets probes clear only those that they expect to be under the threshold', async () => {
    const other = member(300, 30, { signs: ['lcp', 'the LCP element'] });
    const unknown = member(0, 0, { estimate: Infinity });
    expect(await outcomesOf(member(0, 200), member(0, 150), unknown, member(0, 40))).toEqual([
      ...Array(3).fill('unchanged paired'),
      'unchanged 0',
    ]);
    expect(await outcomesOf(member(0, 50), other)).toEqual(['unchanged paired', 'regressed paired']);
  });

  it('an improvement is inferred as a regression is', async () => {
    expect(await outcomesOf(member(-40), member(-200), member(-150))).toEqual([
      'unchanged 0',
      'improved paired',
      'improved inferred',
    ]);
  });

  it('the next is paired if the first is undecided', async () => {
    const noisy = { ...member(0, 210), load: alternating([2500, 500]) };
    expect(await outcomesOf(noisy, member(200))).toEqual(['inconclusive paired', 'regressed paired']);
  });

  it.each([1, 4])(
    'a page whose first pair is unlucky is still the only one paired, with %i workers',
    async (workers) => {
      const unlucky = { ...member(0, 240), load: alternating([1420, ...Array(23).fill(1600)]) };
      const [first, second] = await judgeRun([unlucky, member(200)], DEFAULTS, workers);
      expect([first.result, ...outcomes([second])]).toEqual(['regressed', 'regressed inferred']);
    },
  );

  it('the page that paints soonest is paired, unless its estimate is far smaller', async () => {
    const pages = [
      member(400, 420, { probedLcp: 1800 }),
      member(280, 280, { probedLcp: 1200 }),
      member(80, 80, { probedLcp: 900 }),
    ];
    expect(await outcomesOf(...pages)).toEqual([
      'regressed inferred',
      'regressed paired',
      'regressed inferred',
    ]);
  });
});

describe('pairs end at LCP', () => {
  const suspicions = { lcp: 'expected', others: 'none' };
  const pairsOf = ({ metrics: { lcp, tbt } }) => [lcp.result, lcp.pairs, tbt.result, tbt.pairs];

  it('from the second on, while a paint has risen the most', async () => {
    const [page] = await judgeRun([slowerBy({ lcp: 200 }, { suspicions })]);
    expect(pairsOf(page)).toEqual(['regressed', 4, 'unchanged', 1]);
  });

  it.each([
    ['has risen further', 300, { suspicions }],
    ['is expected to be slower', 100, { suspicions: { ...suspicions, tbt: 'expected' } }],
    ['regressed before', 100, { suspicions, confirmed: { tbt: { result: 'regressed', delta: 100 } } }],
  ])('not where TBT %s', async (_, tbt, changes) => {
    const [page] = await judgeRun([slowerBy({ lcp: 200, tbt }, changes)]);
    expect(pairsOf(page)).toEqual(['regressed', 4, 'regressed', 4]);
  });

  it('no longer once the paint has fallen back, so a slower TBT that the probes missed is found', async () => {
    const lcp = alternating([1900, ...Array(23).fill(1400)]);
    const load = (side) => sample({ lcp: lcp(side).metrics.lcp, tbt: side === 'base' ? 0 : 150 });
    const [page] = await judgeRun([suspect(load, { suspicions })]);
    expect(pairsOf(page).slice(1)).toEqual([6, 'regressed', 4]);
  });
});

describe('a confirmed regression', () => {
  const confirmed = { lcp: { result: 'regressed', delta: 84 } };

  it('stands while the pairs do not show that it is gone, and while there are none', async () => {
    const page = suspect(alternating([1520, 1400]), { confirmed });
    expect(await judgeRun([page])).toMatchObject([{ result: 'regressed', stillStands: true }]);
    expect(judge([page], DEFAULTS).get(page)).toMatchObject({ result: 'regressed', needs: 'timed' });
  });

  it('is gone once they do', async () => {
    expect(outcomes(await judgeRun([slowerBy({ lcp: 10 }, { confirmed })]))).toEqual(['unchanged 4']);
  });
});

describe('the compare keys', () => {
  it.each([
    [{ minMs: 200 }, 'unchanged'],
    [{ minPercent: 12 }, 'unchanged'],
    [{ minMs: 140, minPercent: 10 }, 'regressed'],
  ])('%j make 150 ms %s', async (limits, result) => {
    const page = slowerBy({ lcp: 150 }, { thresholds: { ...DEFAULTS, ...limits } });
    expect(await judgeRun([page])).toMatchObject([{ result }]);
  });

  it.each([
    [0.02, 'regressed'],
    [0.1, 'unchanged'],
  ])('with a minCls of %d, a shift of 0.05 is %s', async (minCls, result) => {
    const load = (side) => sample({ cls: side === 'base' ? 0 : 0.05 });
    expect(await judgeRun([suspect(load, { thresholds: { ...DEFAULTS, minCls } })])).toMatchObject([
      { result },
    ]);
  });

  it('a lower falseAlarmRate takes more pairs', async () => {
    const results = await judgeRun([slowerBy({ lcp: 150 })], { ...DEFAULTS, falseAlarmRate: 0.0001 });
    expect(outcomes(results)).toEqual(['regressed 8']);
  });

  it.each([8, 12])('maxPairs of %i ends a test that cannot decide', async (maxPairs) => {
    const results = await judgeRun([suspect(alternating([1750, 1350]))], { ...DEFAULTS, maxPairs });
    expect(outcomes(results)).toEqual([`inconclusive ${maxPairs}`]);
  });
});

describe('a page whose timed TBT varies by 300 ms', () => {
  /** Its candidate is slower by so many ms in each metric. */
  const page = ({ tbt = 0, lcp = 0 }, changes) => {
    const random = seeded(1);
    const load = (side, method) => {
      const added = Number(side === 'candidate');
      const noise = (method === 'timed' ? 300 : 10) * random();
      return sample({ tbt: 500 + noise + added * tbt, lcp: 1000 + added * lcp });
    };
    return suspect(load, { suspicions: { tbt: 'possible', others: 'none' }, ...changes });
  };
  const BOTH = { methods: ['side-by-side', 'timed'] };

  it.each([
    [100, 'regressed'],
    [0, 'unchanged'],
    [-100, 'improved'],
  ])('is judged side by side, with no timed pair: %i ms is %s', async (tbt, result) => {
    const [judged] = await judgeRun([page({ tbt }, { methods: ['side-by-side'] })]);
    expect([judged.result, judged.pairs, judged.metrics.lcp.sideBySide]).toEqual([result, 0, true]);
    expect(describeChange('tbt', judged.metrics.tbt)).toMatch(/ms, [45] side-by-side pairs\)$/);
  });

  it('has its paints timed where the network changed too, and its TBT still decided side by side', async () => {
    const [{ result, metrics }] = await judgeRun([page({ lcp: 300 }, BOTH)]);
    expect([result, metrics.lcp.result, metrics.lcp.sideBySide]).toEqual([
      'regressed',
      'regressed',
      undefined,
    ]);
    expect(metrics.tbt).toMatchObject({ result: 'unchanged', sideBySide: true });
  });

  it('is timed after TBT has regressed only if its probes show a paint two thresholds later', async () => {
    const showing = (lcp) => page({ tbt: 100, lcp }, { ...BOTH, shown: { lcp: { base: 1000, delta: lcp } } });
    const results = await judgeRun([showing(60), showing(300)]);
    expect(results.map(({ metrics }) => metrics.lcp?.result)).toEqual([undefined, 'regressed']);
  });

  it('does not pass on one kind of pair when the time is up', async () => {
    const steps = [];
    await judgeRun([page({}, BOTH)], DEFAULTS, 1, ([one]) => steps.push(one));
    const untimed = steps.findLast(({ pairs }) => pairs.length === 0);
    expect(judge([untimed], DEFAULTS, { isTimeUp: true }).get(untimed).result).toBe('inconclusive');
  });
});

describe('a metric with only a weak sign of a slowdown', () => {
  const suspicions = { lcp: 'possible', others: 'none' };

  it('is inconclusive, with its interval and no warning, if it is too noisy to clear', async () => {
    const page = suspect(alternating([1900, 900]), { suspicions });
    const [judgement] = await judgeRun([page]);
    expect(outcomes([judgement])).toEqual(['inconclusive 4']);
    const evidence = {
      ...page,
      against: 'baseline',
      first: { base: [sample()], candidate: [sample()] },
    };
    const { result, metrics, caveat } = conclude(evidence, judgement);
    expect([result, describeChange('lcp', metrics.lcp), caveat]).toEqual([
      'inconclusive',
      'LCP +0 ms (-2,908 to +2,908 ms, 4 pairs)',
      undefined,
    ]);
  });

  it('gets the pairs that clear it', async () => {
    const [{ result, metrics }] = await judgeRun([
      suspect(alternating([1400, 1600, 1200, 1400]), { suspicions }),
    ]);
    expect([result, metrics.lcp.high < 140]).toEqual(['unchanged', true]);
  });
});
