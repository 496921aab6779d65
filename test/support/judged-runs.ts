import { compareSchema } from '../../src/config/schema/compare.js';
import { judge, needsOnlyPaints, nextToPair } from '../../src/judge/stats/judge.js';
import { withPaintsOnly } from '../../src/judge/probed-samples.js';
import { loadPair } from '../../src/pipeline/measure/lab.js';

export const DEFAULTS = compareSchema.parse({});

/** A suspect of which nothing is known. `load(side, method)` gives one load. */
export const suspect = (load, changes = {}) => ({
  load,
  thresholds: DEFAULTS,
  changeKey: null,
  signs: [],
  shown: {},
  breakage: 'none',
  estimate: 1,
  probedLcp: 1000,
  suspicions: { others: 'expected' },
  methods: ['timed'],
  sideBySide: [],
  confirmed: null,
  pairs: [],
  ...changes,
});

/**
 * Loads what the judge asks for, as a run with so many workers does. Each result has the number of its page's own pairs.
 * `onStep` sees the suspects wherever the time could run out.
 */
export async function judgeRun(given, options = DEFAULTS, workers = Infinity, onStep = undefined) {
  const suspects = [...given];
  for (;;) {
    const judgements = judge(suspects, options);
    onStep?.(suspects);
    const wanted = nextToPair(judgements);
    if (wanted.length === 0)
      return suspects.map((one) => ({ ...judgements.get(one), pairs: one.pairs.length }));
    for (const next of wanted.slice(0, workers)) {
      const method = judgements.get(next).needs;
      const key = method === 'timed' ? 'pairs' : 'sideBySide';
      const shorten = method === 'timed' && needsOnlyPaints(next) ? withPaintsOnly : (load) => load;
      const pair = await loadPair(next[key].length, (side) => shorten(next.load(side, method)));
      suspects[suspects.indexOf(next)] = { ...next, [key]: [...next[key], pair] };
    }
  }
}
