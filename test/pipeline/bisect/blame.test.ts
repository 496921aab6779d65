import { expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { linking, simulatedProject } from '../../support/simulated.js';

it('names the runs over which small changes added up, without git', async () => {
  const path = folder();
  const { run } = simulatedProject({ source: { path } });
  let report;
  // The second run is an improvement, and so becomes the anchor.
  for (const ms of [900, 0, 45, 90, 135]) {
    write(path, { 'index.html': linking([], ms) });
    report = await run();
  }
  expect(report.findings).toMatchObject([{ creep: true, runs: { from: 2, to: 5 }, range: null }]);
});
