import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { paths } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { listen } from '../support/servers.js';
import { useServices } from '../support/services.js';

const { project } = useServices();

const HOME = { 'src/index.html': html() };
const checkoutIn = (dataDir) =>
  join(
    dataDir,
    'sites/site',
    readdirSync(join(dataDir, 'sites/site')).find((name) => name.startsWith('checkout')),
  );

needs('browser', 'git')('a git source', () => {
  it("is built in a checkout of its own, never in the user's", async () => {
    const repo = repository({ 'web/src/index.html': html() });
    write(repo.dir, { 'web/src/uncommitted.html': html() });
    const report = await project({ source: { git: repo.dir, dir: 'web' }, build: COPY_BUILD }).run();
    expect(report).toMatchObject({ verdict: 'pass', commit: repo.first, subject: 'Start', branch: 'main' });
    expect(paths(report)).toEqual(['/']);
    expect(repo.git('status', '--porcelain')).toBe('?? web/src/uncommitted.html');
  });

  it('follows a force-push, past a lock that a killed git left, and keeps caches', async () => {
    const repo = repository(HOME);
    repo.commit({ 'src/wrong.html': html() });
    const build = { ...COPY_BUILD, command: `${COPY_BUILD.command} && echo x >> .cache` };
    const { run, dataDir } = project({ source: { git: repo.dir }, build });
    expect(paths(await run())).toEqual(['/', '/wrong.html']);

    repo.git('reset', '--hard', repo.first);
    const commit = repo.commit({ 'src/right.html': html() });
    write(checkoutIn(dataDir), { '.git/index.lock': '', '.git/refs/remotes/origin/main.lock': '' });
    const report = await run();
    expect([report.commit, paths(report)]).toEqual([commit, ['/', '/right.html']]);
    expect(read(checkoutIn(dataDir), '.cache')).toBe('x\nx\n');
  });

  it('brings submodules along, and drops one that is removed', async () => {
    const theme = repository({ 'one.html': html() });
    const repo = repository(HOME);
    repo.git('submodule', 'add', `../${theme.dir.split('/').at(-1)}`, 'src/theme');
    repo.commit();
    const { run } = project({ source: { git: repo.dir }, build: COPY_BUILD });
    expect(paths(await run())).toEqual(['/', '/theme/one.html']);

    theme.commit({ 'one.html': null, 'two.html': html() });
    repo.git('submodule', 'update', '--remote');
    repo.commit();
    expect(paths(await run())).toEqual(['/', '/theme/two.html']);

    repo.git('rm', '--force', 'src/theme');
    repo.commit();
    expect(paths(await run())).toEqual(['/']);
  });

  it('builds the ref that is asked for, also from a folder', async () => {
    const repo = repository(HOME);
    repo.git('tag', '--annotate', '--message', 'One', 'v1');
    repo.commit({ 'src/new.html': html() });
    expect((await project({ source: { git: repo.dir }, build: COPY_BUILD }).run({ ref: 'v1' })).commit).toBe(
      repo.first,
    );
    const { run, store } = project({ source: { path: repo.dir }, build: COPY_BUILD });
    expect(paths(await run({ ref: 'HEAD~1' }))).toEqual(['/']);
    await expect(run({ ref: '--output=x' })).rejects.toThrow('no branch, tag or commit "--output=x"');
    expect(store.runs.unfinished()).toEqual([]);
  });

  it('reports a remote that is away, and works again when it is back', async () => {
    const repo = repository(HOME);
    const { run } = project({ source: { git: repo.dir }, build: COPY_BUILD });
    renameSync(join(repo.dir, '.git'), join(repo.dir, 'away'));
    expect(await run()).toMatchObject({
      verdict: 'error',
      build: null,
      error: { code: 'source-unreachable' },
    });
    renameSync(join(repo.dir, 'away'), join(repo.dir, '.git'));
    expect((await run()).verdict).toBe('pass');
  });

  it('names the branches when the configured one does not exist', async () => {
    const report = await project({ source: { git: repository(HOME).dir, branch: 'master' } }).run();
    expect(report.error).toEqual({
      code: 'unknown-branch',
      message: expect.stringContaining('its branches: main'),
    });
  });

  it('never prompts for a password, and never shows one', async () => {
    const { host } = await listen((_request, response) =>
      response.writeHead(401, { 'www-authenticate': 'Basic' }).end(),
    );
    const asked = await project({ source: { git: `http://${host}/a.git` } }).run();
    expect(asked.error.message).toContain('terminal prompts disabled');
    const { run, store } = project({ source: { git: `http://token-as-user@${host}/a.git` } });
    const refused = await run();
    expect(refused.error.code).toBe('source-unreachable');
    expect(JSON.stringify(refused) + store.logs.read(refused.id)).not.toContain('token-as-user');
  });
});
