import { expect, it, vi } from 'vitest';
import { Sampler } from '../../../src/pipeline/measure/sampler.js';
import { machine, seeded } from '../../support/random.js';
import { sample } from '../../support/samples.js';
import { useServices } from '../../support/services.js';
import { NARROW, styledRepository } from '../../support/sites.js';

// The order of runs is under test here, and needs more loads than a browser could make in a test's time.
// bench/verdicts.ts has the same in Chromium. A page's LCP is the size of its stylesheet.
const { project } = useServices();

async function history(seed, sizes) {
  const delay = machine(seeded(seed), 2);
  vi.spyOn(Sampler.prototype, 'browserVersion').mockResolvedValue('simulated');
  vi.spyOn(Sampler.prototype, 'sample').mockImplementation(async (_, { snapshot }) =>
    sample({ lcp: snapshot.files.get('/site.css').size + delay() }, { asked: ['/', '/site.css'] }),
  );
  const repo = styledRepository();
  const { run } = project({ ...repo.site, compare: {}, samples: 3 }, NARROW);
  const reports = [];
  for (const size of sizes) {
    repo.commit({ 'src/site.css': ' '.repeat(size) });
    reports.push(await run());
  }
  return reports;
}

it.each([1, 2])('fails commits that each add 2% before they add up to 15% (seed %i)', async (seed) => {
  const reports = await history(
    seed,
    Array.from({ length: 8 }, (_, step) => Math.round(2000 * 1.02 ** step)),
  );
  const first = reports.findIndex(({ verdict }) => verdict === 'fail');
  expect(first).toBeGreaterThanOrEqual(5);
  expect(reports[first].findings).toMatchObject([
    { creep: true, range: { good: reports[0].commit, commits: first } },
  ]);
});

it('adds up from the last improvement', async () => {
  const reports = await history(1, [3000, 2000, 2080, 2160, 2240]);
  expect(reports.map(({ pages }) => pages[0].comparison?.result)).toEqual([
    undefined,
    'improved',
    'unchanged',
    'unchanged',
    'regressed',
  ]);
});
