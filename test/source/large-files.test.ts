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

  it.each([
    ['copies a pointer', COPY_BUILD.command, 'error'],
    ['inlines one', 'mkdir out; (echo "<main>"; base64 -w0 src/site.css) > out/index.html', 'error'],
    ['uses none', 'mkdir out; echo "<main>" > out/index.html', 'pass'],
  ])('that are missing decide a build that %s', async (_, command, verdict) => {
    const repo = withLargeFile();
    rmSync(join(repo.dir, '.git/lfs/objects'), { recursive: true });
    const report = await simulatedProject({
      source: { path: repo.dir },
      build: { command, output: 'out' },
    }).run({ ref: 'main' });
    expect([report.verdict, report.error?.code]).toEqual([
      verdict,
      verdict === 'error' ? 'lfs-not-fetched' : undefined,
    ]);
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

it('a pointer in a folder is an error, and a page that quotes one is not', async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 5000\n`;
  const run = (files) => simulatedProject({ source: { path: folder(files) } }).run();
  expect((await run({ 'index.html': `<pre>${pointer}</pre>` })).verdict).toBe('pass');
  expect(await run({ 'index.html': '<main>', 'hero.jpg': pointer })).toMatchObject({
    verdict: 'error',
    error: { code: 'lfs-not-fetched', message: expect.stringContaining('/hero.jpg') },
  });
});
