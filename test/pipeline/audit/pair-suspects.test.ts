import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { Pairing } from '../../../src/pipeline/audit/pair-suspects.js';
import { DEFAULTS, suspect } from '../../support/judged-runs.js';
import { sample } from '../../support/samples.js';

it('asks for the last look once the deadline has passed', async () => {
  const base = sample({ lcp: 3000 });
  const pairs = [3205, 3235, 3266, 3297, 3326].map((lcp) => ({ base, candidate: sample({ lcp }) }));
  const first = { base: [base], candidate: [pairs[0].candidate] };
  const page = { target: { samples: 1 } };
  const versions = { base: {}, candidate: page };
  const paired = suspect(null, {
    page,
    versions,
    pairs,
    first,
    screened: [],
    against: 'baseline',
    profile: BUILT_IN_PROFILES.mobile,
  });
  const context = { site: { compare: { ...DEFAULTS, maxTime: 0 } }, measurer: { measurementOf: () => null } };
  const outcomes = await new Pairing(context, null).decide(
    new Map([[page, { outcome: { loads: [] }, suspect: paired }]]),
  );
  const { comparison } = outcomes.get(page);
  expect(comparison).toMatchObject({ result: 'regressed', metrics: { lcp: { low: 113, high: 418 } } });
});
