import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { folder, read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { archived } from '../support/output.js';
import { html } from '../support/pages.js';
import { paths } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { simulatedProject } from '../support/simulated.js';

const TWO_PAGES = { 'src/index.html': html(), 'src/old/index.html': html() };

needs('git')('a build', () => {
  it('installs only when a manifest or lock file changed, and times that apart', async () => {
    const dir = folder({ 'src/index.html': html(), 'package.json': {}, 'package-lock.json': { v: 1 } });
    const { run } = simulatedProject({
      source: { path: dir },
      build: { ...COPY_BUILD, install: 'sleep 0.3; echo x >> installs' },
    });
    expect((await run()).build.installMs).toBeGreaterThanOrEqual(300);
    expect((await run()).build.installMs).toBeNull();
    write(dir, { 'package-lock.json': { v: 2 } });
    await run();
    expect(read(dir, 'installs')).toBe('x\nx\n');
  });

  it('installs again after an install that failed', async () => {
    const dir = folder({ 'src/index.html': html() });
    const { run } = simulatedProject({
      source: { path: dir },
      build: { ...COPY_BUILD, install: 'test -e online' },
    });
    expect(await run()).toMatchObject({
      verdict: 'error',
      error: { code: 'install-failed' },
      build: { status: 'failure' },
    });
    write(dir, { online: '' });
    expect(await run()).toMatchObject({ verdict: 'pass', build: { installMs: expect.any(Number) } });
  });

  it.each([
    [
      'build-failed',
      { command: 'echo one; sleep 0.1; printf "\\033[31mtwo\\n" >&2; exit 1', output: 'out' },
      ['one', 'two'],
    ],
    ['build-timeout', { command: 'echo slow; sleep 60', output: 'out', timeout: '1s' }, ['slow']],
    ['missing-output', { command: 'echo done', output: 'out' }, ['done']],
    ['empty-output', { command: 'mkdir out', output: 'out' }, []],
  ])('is reported as %s, with the end of its log', async (code, build, logTail) => {
    const report = await simulatedProject({ source: { path: folder() }, build }).run();
    expect(report).toMatchObject({
      verdict: 'error',
      error: { code },
      build: { status: 'failure', logTail },
      pages: [],
    });
  });

  it('keeps the start and the end of a long log', async () => {
    const { run, store } = simulatedProject({
      source: { path: folder() },
      build: { command: 'seq 200000; false', output: 'out' },
    });
    const report = await run();
    const lines = store().logs.read(report.id).split('\n');
    expect(report.build.logTail.at(-1)).toBe('200000');
    expect(lines).toHaveLength(5002);
    expect(lines).toEqual(expect.arrayContaining(['1', '[195003 lines dropped]', '200000']));
  });

  it("sees what the config passes on, and none of the daemon's own variables", async () => {
    vi.stubEnv('DEPLOY_KEY', 'private');
    onTestFinished(() => vi.unstubAllEnvs());
    const build = { command: 'echo "[$DEPLOY_KEY][$MODE]"; false', output: 'out', env: { MODE: 'live' } };
    expect((await simulatedProject({ source: { path: folder() }, build }).run()).build.logTail).toEqual([
      '[][live]',
    ]);
  });

  it('is absent for plain HTML, which is served where it lies', async () => {
    const dir = folder({ 'index.html': html(), 'node_modules/a/index.html': html() });
    const report = await simulatedProject({ source: { path: dir } }).run();
    expect(report).toMatchObject({ verdict: 'pass', build: null, commit: null });
    expect(paths(report)).toEqual(['/']);
  });

  it('does not keep a deleted page, but does keep caches and files that are not its own', async () => {
    const dir = folder({ ...TWO_PAGES, 'out/CNAME': 'mine', '.cache/state': 'warm' });
    const { run } = simulatedProject({ source: { path: dir }, build: COPY_BUILD });
    expect(paths(await run())).toEqual(['/', '/old/']);
    write(dir, { 'src/old': null });
    expect(paths(await run())).toEqual(['/']);
    expect([read(dir, 'out/CNAME'), read(dir, '.cache/state')]).toEqual(['mine', 'warm']);
  });

  it("moves the user's own old output aside, where git ignores the folder", async () => {
    const repo = repository({ 'src/index.html': html(), '.gitignore': 'out/' });
    write(repo.dir, { 'out/stale/index.html': 'from last year' });
    const { run, dataDir } = simulatedProject({ source: { path: repo.dir }, build: COPY_BUILD });
    const report = await run();
    expect(paths(report)).toEqual(['/']);
    expect(report.warnings).toEqual([
      {
        code: 'output-put-aside',
        message: expect.stringContaining(join(dataDir, 'sites/site/previous-output-')),
      },
    ]);
    expect(archived(dataDir)).toEqual([{ 'stale/index.html': 'from last year' }]);
  });

  it('never removes tracked files, or anything from a folder that holds the source', async () => {
    const repo = repository({ 'public/index.html': html() });
    write(repo.dir, { 'draft.txt': 'unsaved work' });
    await simulatedProject({
      source: { path: repo.dir },
      build: { command: 'true', output: 'public', clean: true },
    }).run();
    await simulatedProject({
      source: { path: repo.dir },
      build: { command: 'true', output: '.', clean: true },
    }).run();
    expect(['public/index.html', 'draft.txt'].map((name) => existsSync(join(repo.dir, name)))).toEqual([
      true,
      true,
    ]);
  });
});
