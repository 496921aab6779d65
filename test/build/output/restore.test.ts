import {
  chmodSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { COPY_BUILD, gated } from '../../support/builds.js';
import { configOf, vitalsd } from '../../support/cli.js';
import { folder, read, write } from '../../support/files.js';
import { tracked } from '../../support/leftovers.js';
import { needs } from '../../support/needs.js';
import { archived, buildSite, filesIn, stateOf } from '../../support/output.js';
import { repository } from '../../support/repository.js';

const DAMAGE =
  'echo half > out/index.html; echo more >> out/CNAME; mkdir out/new; echo half > out/new/a.html';
const buildOf = (command, more = {}) => ({ command, output: 'out', clean: true, ...more });

/** A site whose output is a link to a served folder, which has a committed CNAME. */
function servedSite() {
  const served = join(repository({ 'www/CNAME': 'example.com' }).dir, 'www');
  write(served, { 'index.html': 'live', 'blog/post.html': 'post', 'empty/gone': '' });
  write(served, { 'empty/gone': null });
  symlinkSync('blog/post.html', join(served, 'latest.html'));
  chmodSync(join(served, 'CNAME'), 0o640);
  chmodSync(join(served, 'blog'), 0o750);
  utimesSync(join(served, 'CNAME'), 1e9, 1e9);
  const dir = folder({ 'src/index.html': 'new' });
  symlinkSync(served, join(dir, 'out'));
  return { dir, served, before: stateOf(served) };
}

/** Starts `vitalsd run`, and waits until its build has damaged the output. */
async function runUntilDamaged(dir) {
  const gate = gated();
  write(dir, {
    'config.json': configOf({ source: { path: '.' }, build: buildOf(`${DAMAGE}; ${gate.build.command}`) }),
  });
  const own = tracked();
  const child = vitalsd(['run'], dir, own.env);
  await gate.reached();
  return { child, own };
}

needs('git')('the output', () => {
  it.each([
    ['exits with 1', 'build-failed', buildOf(`${DAMAGE}; false`)],
    ['times out', 'build-timeout', buildOf(`${DAMAGE}; sleep 60`, { timeout: '1s' })],
    ['is killed', 'build-failed', buildOf(`${DAMAGE}; kill -KILL $$`)],
    ['writes nothing', 'empty-output', buildOf('true')],
    ['empties it', 'empty-output', buildOf('rm -rf out/*')],
    ['removes the link', 'missing-output', buildOf('rm out')],
    ['replaces the link', 'build-failed', buildOf(`rm out; mkdir out; ${DAMAGE}; false`)],
    ['removes the folder', 'build-failed', buildOf('rm -rf "$(readlink out)"; false')],
    [
      'swaps files and folders',
      'build-failed',
      buildOf('rm out/CNAME; mkdir -p out/CNAME/a; touch out/blog; false'),
    ],
    ['writes in place', 'build-failed', buildOf(`${DAMAGE}; chmod 700 out/blog; false`, { clean: false })],
    ['fails to install', 'install-failed', buildOf('true', { install: `${DAMAGE}; false` })],
    ['fails after an install', 'build-failed', buildOf('false', { install: DAMAGE })],
  ])('is as it was after a build that %s', async (_what, code, build) => {
    const { dir, served, before } = servedSite();
    await expect(buildSite(dir, build)).rejects.toMatchObject({ code });
    expect([readlinkSync(join(dir, 'out')), stateOf(served)]).toEqual([served, before]);
    expect(readdirSync(join(dir, '.vitalsd/sites/site'))).not.toContain('output-backup');
  });

  it.runIf(existsSync('/dev/shm'))('is restored from another file system', async () => {
    const { dir, served, before } = servedSite();
    const dataDir = mkdtempSync('/dev/shm/vitalsd-test-');
    onTestFinished(() => rmSync(dataDir, { recursive: true }));
    await expect(buildSite(dir, buildOf(`${DAMAGE}; false`), { dataDir })).rejects.toThrow(
      'exited with code 1',
    );
    expect(stateOf(served)).toEqual(before);
  });

  it('does not exist afterwards if it did not before', async () => {
    const dir = folder();
    const build = { command: 'mkdir -p dist/www; touch dist/www/a; false', output: 'dist/www' };
    await expect(buildSite(dir, build)).rejects.toThrow('exited with code 1');
    expect(readdirSync(dir)).toEqual(['.vitalsd']);
  });

  it('gets back the repository that a failed build deleted', async () => {
    const site = repository({ '.gitignore': 'out' });
    site.git('clone', repository({ CNAME: 'example.com' }).dir, 'out');
    const head = site.git('-C', 'out', 'rev-parse', 'HEAD');
    await expect(buildSite(site.dir, buildOf('rm -rf out; false'))).rejects.toThrow('exited with code 1');
    expect([site.git('-C', 'out', 'rev-parse', 'HEAD'), site.git('-C', 'out', 'status', '--short')]).toEqual([
      head,
      '',
    ]);
  });

  it('is not restored where it holds the source', async () => {
    const dir = folder({ 'index.html': 'old' });
    await expect(buildSite(dir, buildOf('echo edit > index.html; false', { output: '.' }))).rejects.toThrow(
      'code 1',
    );
    expect(read(dir, 'index.html')).toBe('edit\n');
  });

  it('keeps a copy of what may be an edit made during the failed build', async () => {
    const { dir } = servedSite();
    await expect(buildSite(dir, buildOf('echo edit > out/CNAME; false'))).rejects.toThrow('code 1');
    expect(archived(join(dir, '.vitalsd'), 'failed-build')).toEqual([{ CNAME: 'edit\n' }]);
  });

  it('still loses a deleted page after a restore', async () => {
    const dir = folder({ 'src/index.html': '', 'src/old.html': '' });
    await buildSite(dir, COPY_BUILD);
    await expect(buildSite(dir, { command: 'false', install: 'true', output: 'out' })).rejects.toThrow(
      'code 1',
    );
    write(dir, { 'src/old.html': null });
    expect((await buildSite(dir, COPY_BUILD)).files).toEqual(['/index.html']);
  });
});

needs('browser', 'git')('the output of a run', () => {
  it.each(['SIGTERM', 'SIGKILL'] as const)('is restored after %s', async (signal) => {
    const { dir, served, before } = servedSite();
    const { child, own } = await runUntilDamaged(dir);
    child.kill(signal);
    await own.gone();
    expect(stateOf(served)).toEqual(before);
  });

  it.runIf(process.platform === 'linux')(
    "is restored by the next run if all was killed, around the user's new files",
    async () => {
      const { dir, served } = servedSite();
      const { child, own } = await runUntilDamaged(dir);
      await sleep(500);
      const helper = own.processes().find((pid) => read(`/proc/${pid}/cmdline`).includes('restore-on-exit'));
      process.kill(Number(helper), 'SIGKILL');
      child.kill('SIGKILL');
      await own.gone();

      write(served, { 'index.html': 'rebuilt', 'new/mine.html': 'mine' });
      await expect(buildSite(dir, buildOf('false'))).rejects.toThrow('exited with code 1');
      expect(filesIn(served)).toEqual({
        CNAME: 'example.com',
        'blog/post.html': 'post',
        'index.html': 'rebuilt',
        'new/mine.html': 'mine',
      });
      expect(archived(join(dir, '.vitalsd'))).toEqual([{ 'index.html': 'live' }]);
    },
  );
});
