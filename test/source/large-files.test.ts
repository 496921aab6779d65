import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { checkOutAsInCi } from '../support/ci-jobs.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { codes, warning } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { linking, simulatedProject, weighing } from '../support/simulated.js';

function withLargeFile() {
  const repo = repository({ 'src/index.html': linking(['/site.css']) });
  repo.git('lfs', 'install', '--local');
  repo.git('lfs', 'track', '*.css');
  return { ...repo, base: repo.commit({ 'src/site.css': weighing(5000) }) };
}

needs('git-lfs')('files in Git LFS', () => {
  it('are fetched for a git source, or the run says that they were not', async () => {
    const repo = withLargeFile();
    const config = configOf({
      source: { git: repo.dir },
      build: { command: 'wc -c < src/site.css; false', output: 'out' },
    });
    const run = async () =>
      JSON.parse((await vitalsd(['run', '--json'], folder({ 'config.json': config }))).stdout);
    expect(await run()).toMatchObject({ build: { logTail: ['5000'] }, warnings: [] });
    rmSync(join(repo.dir, '.git/lfs/objects'), { recursive: true });
    expect(warning(await run(), 'lfs-not-fetched')).toContain('src/site.css');
  });

  it('are fetched for both sides of a comparison in a clone that has none', async () => {
    const repo = withLargeFile();
    const path = checkOutAsInCi(repo, repo.commit({ 'src/site.css': weighing(5001) }));
    const report = await simulatedProject({ source: { path }, build: COPY_BUILD }).compare(repo.base, 'HEAD');
    expect([report.verdict, report.pages[0].transferBytes.stylesheet, codes(report)]).toEqual([
      'pass',
      5001,
      [],
    ]);
  });
});
