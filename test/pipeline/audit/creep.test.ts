import { describe, expect, it } from 'vitest';
import { machine, seeded } from '../../support/random.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

// The order of runs is under test here, and needs more loads than a browser could make in a test's time.
// bench/verdicts.ts has the same in Chromium.
const PAGE = linking(['/site.css']);

/** Runs one commit for each LCP. */
async function history(seed, lcps, canProbe) {
  const delay = machine(seeded(seed), 2);
  const repo = repository({ 'site/index.html': PAGE });
  const site = { source: { path: repo.dir }, build: { command: null, output: 'site' } };
  const { run } = simulatedProject(site, {}, { canProbe });
  const reports = [];
  for (const lcp of lcps) {
    repo.commit({ 'site/site.css': weighing(lcp - 1000 - PAGE.length) });
    reports.push(await run({ delay }));
  }
  return reports;
}

it('does not time a page that is near the limit again until its own probe differs', async () => {
  const reports = await history(1, [2000, 2080, 2160, 2161, 2162, 2182, 2183, 2215], true);
  expect(
    reports.map(({ verdict, loads, probes }) => `${verdict} ${loads > probes ? 'timed' : 'probed'}`),
  ).toEqual([
    ...['pass timed', 'pass timed', 'pass timed'],
    ...['pass probed', 'pass probed', 'pass probed', 'pass probed'],
    'fail timed',
  ]);
});

describe.each([
  ['with probes', true, [1]],
  ['without probes', false, [1, 2]],
])('%s, a series of runs', (_, canProbe, seeds) => {
  it.each(seeds)('fails commits that each add 2% before they add up to 15% (seed %i)', async (seed) => {
    const reports = await history(
      seed,
      Array.from({ length: 8 }, (_, step) => Math.round(2000 * 1.02 ** step)),
      canProbe,
    );
    const first = reports.findIndex(({ verdict }) => verdict === 'fail');
    expect(first).toBeGreaterThanOrEqual(5);
    expect(reports[first].findings).toMatchObject([
      { creep: true, range: { good: reports[0].commit, commits: first } },
    ]);
  });

  it('adds up from the last improvement', async () => {
    const reports = await history(1, [3000, 2000, 2080, 2160, 2240], canProbe);
    expect(reports.map(({ pages }) => pages[0].comparison?.result)).toEqual([
      undefined,
      'improved',
      'unchanged',
      'unchanged',
      'regressed',
    ]);
  });
});
