import { expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { results } from '../../support/reports.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

function siteOf(files, site, probing) {
  const path = folder(files);
  const project = simulatedProject(
    { source: { path }, build: { command: null, output: '.' }, ...site },
    {},
    probing,
  );
  return { ...project, edit: (changes) => write(path, changes) };
}
const STYLED = { 'index.html': linking(['/site.css']), 'site.css': '' };
const lcpOf = ({ pages }) => pages[0].metrics.lcp.median;

it.each([{}, { inDaemon: true }, { verdictOnly: true }])(
  'times a page that got faster, and says so in that run: %j',
  async (how) => {
    const { run, edit, accept } = siteOf(STYLED, { budgets: [{ lcp: 1600 }], samples: 'auto' });
    const first = await run(how);
    edit({ 'site.css': weighing(1200) });
    accept(await run(how));
    edit(STYLED);
    const fixed = await run(how);
    expect([fixed.verdict, results(fixed), lcpOf(fixed)]).toEqual([
      'pass',
      { '/': 'measured improved' },
      lcpOf(first),
    ]);
    expect((await run(how)).verdict).toBe('pass');
  },
);

it('times a page that a change too small for a probe brings under its budget', async () => {
  const { run, edit } = siteOf({ ...STYLED, 'site.css': weighing(500) }, {});
  const limit = lcpOf(await run()) - 5;
  edit({ 'site.css': weighing(490) });
  expect((await run()).pages[0].reusedBecause).toBe('equivalent');
  const budgeted = await run({ budgets: [{ lcp: limit }] });
  expect([budgeted.verdict, lcpOf(budgeted)]).toEqual(['pass', limit - 5]);
});

it('does not keep the timings of a page that only uses less CPU time', async () => {
  let cpuMs = 200;
  const slow = new Map();
  const cpuOf = ({ siteVersion: { snapshot } }) =>
    slow.get(snapshot.id) ?? slow.set(snapshot.id, cpuMs).get(snapshot.id);
  const { run, edit } = siteOf(STYLED, {}, { cpuMs: cpuOf });
  await run();
  cpuMs = 20;
  edit({ 'site.css': weighing(1) });
  expect((await run({ inDaemon: true })).pages[0].status).toBe('measured');
});

it('gives a site a baseline though a page is over its budget, which keeps failing', async () => {
  const files = { ...STYLED, 'heavy.html': linking([], 900) };
  const { run, edit } = siteOf(files, { budgets: [{ bytes: { total: 800 } }] });
  const first = await run();
  edit({ 'site.css': weighing(400) });
  const second = await run();
  expect([first.verdict, second.baseline.runId, results(second)]).toEqual([
    'fail',
    first.id,
    { '/': 'measured regressed', '/heavy.html': 'reused unchanged' },
  ]);
  edit(STYLED);
  const third = await run();
  expect([third.verdict, (await run()).baseline.runId]).toEqual(['fail', third.id]);
});

it('keeps failing a page outside the sample that is over its budget', async () => {
  const files = { ...STYLED, 'a.html': linking([]) };
  const { run, edit } = siteOf(files, { discovery: { maxPages: 1 }, budgets: [{ lcp: 1500 }] });
  await run();
  edit({ 'b.html': linking([], 900) });
  expect([(await run()).verdict, (await run()).verdict, (await run()).verdict]).toEqual([
    'fail',
    'fail',
    'fail',
  ]);
});

it('holds an identical page outside the sample to a budget that is new, also in a run without time', async () => {
  const { run, edit } = siteOf({ ...STYLED, 'a.html': linking([]) }, { discovery: { maxPages: 1 } });
  await run();
  edit({ 'b.html': linking(['/site.css']) });
  await run();
  const budgets = [{ pages: '/b.html', requests: { total: 1 } }];
  expect((await run({ budgets, discovery: { maxPages: 1, timeLimit: '0s' } })).verdict).toBe('fail');
});
