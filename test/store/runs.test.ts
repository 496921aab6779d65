import { expect, it } from 'vitest';
import { folder } from '../support/files.js';
import { inconclusiveReport, passingReport } from '../support/judged-reports.js';
import { linking, simulatedProject } from '../support/simulated.js';

it("gives a page's history between two times, and each run's neighbours", async () => {
  const path = folder({ 'index.html': linking([]) });
  const { run, store } = simulatedProject({ source: { path } });
  const reports = [await run(), await run({ build: { command: 'false', output: 'out' } }), await run()];
  const { runs } = store();
  const preview = runs.create('site', 'poll', 'feature');
  runs.end(preview, {
    state: 'finished',
    report: { ...reports[0], scope: 'preview', branch: 'feature' },
    configHash: '',
  });

  const [, failed] = reports.map(({ finishedAt }) => Date.parse(finishedAt));
  const weights = (range) =>
    runs.history('site', 'mobile /', 10, range).map(({ id, page }) => [id, page?.transferBytes.total]);
  const { length } = linking([]);
  expect([weights({ until: failed }), weights({ since: failed + 1 })]).toEqual([
    [
      [1, length],
      [2, undefined],
    ],
    [[3, length]],
  ]);

  expect([
    runs.neighbours(runs.get(3), null),
    runs.neighbours(runs.get(3), 'mobile /'),
    runs.neighbours(runs.get(preview), null),
  ]).toEqual([
    { previous: 2, next: null },
    { previous: 1, next: null },
    { previous: null, next: null },
  ]);
});

it('gives a summary its result, also one that was stored without', () => {
  const { runs, db } = simulatedProject({}).store();
  const reports = [passingReport([]), inconclusiveReport(), inconclusiveReport({ verdict: 'fail' })];
  for (const report of reports)
    runs.end(runs.create('site', 'cli'), { state: 'finished', report, configHash: '' });
  const results = () => [...runs.list('site', { limit: 3 }), runs.summary(2)].map(({ result }) => result);
  expect(results()).toEqual(['fail', 'inconclusive', 'pass', 'inconclusive']);
  db.run(`UPDATE runs SET summary = json_remove(summary, '$.result')`);
  expect(results()).toEqual(['fail', 'inconclusive', 'pass', 'inconclusive']);
});

it('knows since when some page has been unchecked, also once that run is gone', () => {
  const { runs, db } = simulatedProject({}).store();
  for (const time of [1000, 2000, 3000]) {
    const report = passingReport([], { finishedAt: new Date(time).toISOString() });
    runs.end(runs.create('site', 'cli'), { state: 'finished', report, configHash: '' });
  }
  const add = (page, since) =>
    db.run(
      `INSERT INTO baseline_pages (site, page, run_id, waiting_since) VALUES ('site', ?, 1, ?)`,
      page,
      since,
    );
  add('mobile /', null);
  expect(runs.uncheckedSince('site')).toBeUndefined();
  add('mobile /a/', 3);
  add('mobile /b/', 2);
  expect([runs.uncheckedSince('site'), runs.uncheckedSince('other')]).toEqual([2000, undefined]);
  runs.remove(2);
  expect(runs.uncheckedSince('site')).toBe(3000);
});
