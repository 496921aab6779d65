import { expect, it } from 'vitest';
import { slowBuildWarning } from '../../src/judge/slow-build.js';
import { folder } from '../support/files.js';
import { simulatedProject } from '../support/simulated.js';

it("a build's CPU time and memory are those of all its processes, and its output is counted by type", async () => {
  const dir = folder({
    'work.cjs':
      'const kept = Buffer.alloc(200e6, 1); while (process.cpuUsage().user < 400_000); setTimeout(() => kept.length, 400);',
    'src/index.html': 'page',
    'src/app.js.map': 'a source map',
  });
  const command = 'node work.cjs & node work.cjs; wait; cp -R src out';
  const { build, snapshot } = await simulatedProject({
    source: { path: dir },
    build: { command, output: 'out' },
  }).run();
  expect([
    build.cpuMs >= 780,
    build.cpuMs < 2 * build.durationMs + 100,
    build.peakMemoryBytes > 400e6,
    build.peakMemoryBytes < 700e6,
  ]).toEqual([true, true, true, true]);
  expect(snapshot.bytesByType).toMatchObject({ document: 4, script: 0, 'source-map': 12 });
});

it('a build that has become much slower names the commit at which that began', () => {
  const built = (seconds, commit) => ({
    build: { status: 'success', durationMs: seconds * 1000 },
    commit,
    subject: 'Add images',
    dirty: false,
  });
  const usual = [10, 11, 9].map((seconds) => built(seconds, 'aaaaaaa'));
  const messages = (current, earlier) => slowBuildWarning(current, earlier).map(({ message }) => message);
  expect(messages(built(30, 'bbbbbbb'), usual)).toEqual([
    'The build took 30.0 s, and recent ones about 10.0 s. It has been slow since commit bbbbbbb "Add images".',
  ]);
  expect(messages(built(30, 'ccccccc'), [built(29, 'bbbbbbb'), ...usual])).toEqual([
    expect.stringContaining('since commit bbbbbbb'),
  ]);
  expect([messages(built(19, 'b'), usual), messages(built(30, 'b'), usual.slice(1))]).toEqual([[], []]);
});
