import { expect, it } from 'vitest';
import { folder, write } from '../support/files.js';
import { linking, simulatedProject } from '../support/simulated.js';

it("finds the run that made a measurement's build, and never one that only reused it", async () => {
  const path = folder({ 'index.html': linking([]) });
  const { run, store } = simulatedProject({ source: { path } });
  await run();
  write(path, { 'unused.txt': '' });
  const report = await run();
  const { measurements, db } = store();
  const { measurement } = measurements.ofPage(2, 'mobile /');
  const runOf = measurements.runFinder(report);
  const byIdleDaemon = { ...measurement, id: 'other', snapshotId: report.snapshot.id };
  expect([runOf(measurement), runOf(byIdleDaemon)]).toEqual([1, 2]);
  db.run('DELETE FROM runs WHERE id = 1');
  expect(runOf(measurement)).toBeNull();
});
