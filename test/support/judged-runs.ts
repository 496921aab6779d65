import { compareSchema } from '../../src/config/schema/compare.js';
import { judge, needsOnlyPaints, nextToPair } from '../../src/judge/stats/judge.js';
import { withPaintsOnly } from '../../src/judge/probed-samples.js';
import { loadPair } from '../../src/pipeline/measure/lab.js';

export const DEFAULTS = compareSchema.parse({});

/** A suspect of which nothing is known. `load(side)` gives one timed load. */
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
  hasMoreWork: false,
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
      const load = needsOnlyPaints(next) ? (side) => withPaintsOnly(next.load(side)) : next.load;
      const pair = await loadPair(next.pairs.length, load);
      suspects[suspects.indexOf(next)] = { ...next, pairs: [...next.pairs, pair] };
    }
  }
}
