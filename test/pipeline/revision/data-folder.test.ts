import { existsSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { COPY_BUILD } from '../../support/builds.js';
import { folder, read, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { archived, buildSite } from '../../support/output.js';
import { repository } from '../../support/repository.js';

const SITE = { 'src/index.html': 'new', '.gitignore': 'out\n' };

/** Lists, into `out/found`, what a generator that reads the whole project would take. */
const SEARCH = {
  output: 'out',
  command: `${COPY_BUILD.command}; find . -type f | grep -E '[.](html|md|js|json)$' | grep -v '^./out/' > out/found`,
};

function stubEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

needs('git')('a data folder in the project', () => {
  it('holds no checkout, backup or old output that a generator finds', async () => {
    const { dir } = repository(SITE);
    write(dir, { 'out/old.html': 'old' });
    await buildSite(dir, COPY_BUILD);
    const { builtIn } = await buildSite(dir, COPY_BUILD, { ref: 'HEAD' });
    expect(builtIn).toContain(join(process.env.XDG_CACHE_HOME, 'vitalsd/checkouts'));
    await buildSite(dir, SEARCH);
    expect(read(dir, 'out/found')).toBe('./src/index.html\n');
  });

  it('is upgraded from version 0.1 before the build, and loses nothing', async () => {
    const { dir } = repository(SITE);
    const dataDir = join(dir, '.vitalsd');
    const { builtIn } = await buildSite(dir, COPY_BUILD, { ref: 'HEAD' });
    write(builtIn, { '.cache': 'warm' });
    renameSync(builtIn, join(dataDir, 'sites/site', basename(builtIn)));
    write(dataDir, {
      'sites/site/previous-output/a/index.html': 'old',
      'sites/site/folder.json': {},
      'sites/other/checkout-01234567/index.md': '',
      'workers/0/sites/site/checkout-01234567/index.md': '',
      'oauth/0123.json': 'token',
      'fleet.json': 'access',
    });

    const { warnings } = await buildSite(dir, SEARCH);
    expect(read(dir, 'out/found')).toBe('./src/index.html\n');
    expect(warnings.map(({ code }) => code)).toEqual(['output-put-aside']);
    expect(archived(dataDir)).toEqual([{ 'a/index.html': 'old' }]);
    expect([read(builtIn, '.cache'), read(dataDir, 'oauth/0123'), read(dataDir, 'fleet')]).toEqual([
      'warm',
      'token',
      'access',
    ]);
    expect((await buildSite(dir, COPY_BUILD, { ref: 'HEAD' })).files).toEqual(['/index.html']);
  });

  it('has its checkouts removed once it is gone', async () => {
    const [gone, kept] = [repository(SITE).dir, repository(SITE).dir];
    const first = await buildSite(gone, COPY_BUILD, { ref: 'HEAD' });
    const second = await buildSite(kept, COPY_BUILD, { ref: 'HEAD' });
    rmSync(join(gone, '.vitalsd'), { recursive: true });
    await buildSite(kept, COPY_BUILD);
    expect([existsSync(first.builtIn), existsSync(second.builtIn)]).toEqual([false, true]);
  });

  it('has its checkouts in the temp folder when the cache is in the project too', async () => {
    const { dir } = repository(SITE);
    const temp = folder();
    stubEnv('XDG_CACHE_HOME', join(dir, '.cache'));
    stubEnv('TMPDIR', temp);
    expect((await buildSite(dir, COPY_BUILD, { ref: 'HEAD' })).builtIn).toContain(temp);
  });
});
