import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { padding } from '../support/pages.js';
import { useServices } from '../support/services.js';
import { styledRepository } from '../support/sites.js';

// A change of 130 ms is inconclusive beside other tests' browsers, so this needs the machine to itself.
needs('browser')('a run', () => {
  const { project } = useServices();

  it('catches 25 KB of CSS and passes a new colour, with the shipped thresholds and profile', async () => {
    const repo = styledRepository();
    const { run } = project({
      source: repo.site.source,
      build: repo.site.build,
      profiles: ['mobile'],
      samples: 3,
    });
    await run();
    repo.commit({ 'src/site.css': 'h1 { color: teal }' });
    expect((await run()).verdict).toBe('pass');
    repo.commit({ 'src/site.css': padding(25_000) });
    expect(await run()).toMatchObject({
      verdict: 'fail',
      findings: [{ cause: { kind: 'grew', url: '/site.css' } }],
    });
  });
});
