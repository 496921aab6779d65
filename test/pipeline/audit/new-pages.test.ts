import { expect, it } from 'vitest';
import { results, warning } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const POSTS = { 'index.html': linking([]), 'a.html': linking([], 300) };
const HEAVY = { 'new.html': linking(['/huge.css']), 'huge.css': weighing(8000) };

async function start(files, how) {
  const repo = repository(files);
  const project = simulatedProject({
    source: { path: repo.dir },
    build: { command: null, output: '.' },
    samples: 'auto',
  });
  await project.run(how);
  return { ...project, repo };
}

it('fails a new page with a poor vital that the others lack, until it is accepted', async () => {
  const { repo, run, accept } = await start(POSTS);
  repo.commit(HEAVY);
  const report = await run();
  const page = report.pages.find(({ path }) => path === '/new.html');
  expect([report.verdict, report.findings[0].cause.url, page.metrics.lcp.samples.length]).toEqual([
    'fail',
    '/huge.css',
    3,
  ]);
  expect(warning(page, 'poor-new-page')).toMatch(/LCP of 9,\d+ ms is poor.*\/a\.html, with 1,3\d+ ms/);
  const again = await run();
  expect([again.verdict, again.loads]).toEqual(['fail', 0]);
  accept(again);
  expect((await run()).verdict).toBe('pass');
});

it('times the pages like it where only the verdict is asked for', async () => {
  const { repo, ci } = await start(POSTS);
  repo.git('checkout', '-b', 'post');
  repo.commit(HEAVY);
  expect((await ci({ dir: repo.dir, env: {} }, { baseRef: 'main' })).verdict).toBe('fail');
});

it.each([
  ['that is slow but not poor', POSTS, { 'new.html': linking([], 2500) }],
  [
    'if a page like it is poor too',
    { ...POSTS, 'b.html': linking([], 3500) },
    { 'new.html': linking([], 8000) },
  ],
  [
    'that is barely worse than one like it',
    { ...POSTS, 'b.html': linking([], 2900) },
    { 'new.html': linking([], 3100) },
  ],
])('passes a new page %s', async (_, files, added) => {
  const { repo, run } = await start(files);
  repo.commit(added);
  const report = await run();
  expect([report.verdict, results(report)['/new.html']]).toEqual(['pass', 'measured new']);
});

it('passes a new page of which only one load stalled', async () => {
  const { repo, run } = await start(POSTS);
  repo.commit({ 'new.html': linking([]) });
  const stalls = [9000];
  expect((await run({ delay: () => stalls.pop() ?? 0 })).verdict).toBe('pass');
});
