import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COPY_BUILD } from '../../support/builds.js';
import { folder, read, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { archived, buildSite, filesIn } from '../../support/output.js';
import { repository } from '../../support/repository.js';

const CLEAN = { ...COPY_BUILD, clean: true };
const SITE = { 'src/index.html': 'new', '.gitignore': '/out\n' };

/** Each makes `out` hold a committed CNAME, and gives its path there. */
const LAYOUTS = {
  clone(site, pages) {
    site.git('clone', pages.dir, 'out');
    return 'CNAME';
  },
  submodule(site, pages) {
    site.git('submodule', 'add', '--force', pages.dir, 'out');
    return 'CNAME';
  },
  worktree(site, pages) {
    pages.git('worktree', 'add', join(site.dir, 'out'));
    return 'CNAME';
  },
  'link to a repository'(site, pages) {
    symlinkSync(pages.dir, join(site.dir, 'out'));
    return 'CNAME';
  },
  'link into a repository'(site, pages) {
    pages.commit({ 'docs/CNAME': 'example.com' });
    symlinkSync(join(pages.dir, 'docs'), join(site.dir, 'out'));
    return 'CNAME';
  },
  'folder with a clone deep inside'(site, pages) {
    site.git('clone', pages.dir, 'out/a/b');
    return 'a/b/CNAME';
  },
};

needs('git')('old output', () => {
  it.each(Object.keys(LAYOUTS))('keeps what is committed in a %s', async (layout) => {
    const site = repository(SITE);
    const cname = LAYOUTS[layout](site, repository({ CNAME: 'example.com' }));
    write(site.dir, { 'out/stale.html': 'old' });
    const { files } = await buildSite(site.dir, CLEAN);
    expect(files).toEqual([`/${cname}`, '/index.html']);
    expect(read(site.dir, 'out', cname)).toBe('example.com');
    expect(archived(join(site.dir, '.vitalsd'))).toEqual([{ 'stale.html': 'old' }]);
  });

  it('keeps uncommitted work in a repository below the output', async () => {
    const site = repository(SITE);
    site.git('clone', repository({ CNAME: '' }).dir, 'out/demo');
    write(site.dir, { 'out/demo/draft.txt': 'work' });
    expect((await buildSite(site.dir, CLEAN)).files).toContain('/demo/draft.txt');
  });

  it('keeps all of an unreadable repository below the output', async () => {
    const site = repository(SITE);
    write(site.dir, { 'out/demo/.git': 'gitdir: ../gone', 'out/demo/CNAME': '' });
    expect((await buildSite(site.dir, CLEAN)).files).toEqual(['/demo/CNAME', '/index.html']);
  });

  it.each(['index', 'HEAD'])("is left alone when its repository's %s is damaged", async (name) => {
    const site = repository(SITE);
    LAYOUTS.clone(site, repository({ CNAME: 'example.com' }));
    write(site.dir, { [`out/.git/${name}`]: 'damaged' });
    await expect(buildSite(site.dir, CLEAN)).rejects.toMatchObject({ code: 'git-failed' });
    expect(read(site.dir, 'out/CNAME')).toBe('example.com');
  });

  it('is put aside twice without loss, but not when the build wrote it again', async () => {
    const { dir } = repository(SITE);
    const long = `${'é'.repeat(100)}/page.html`;
    for (const text of ['first', 'second', 'new']) {
      write(dir, { 'out/index.html': text, ...(text === 'first' && { [`out/${long}`]: '' }) });
      await buildSite(dir, COPY_BUILD);
    }
    const copies = archived(join(dir, '.vitalsd'));
    expect(copies).toHaveLength(2);
    expect(copies).toEqual(
      expect.arrayContaining([{ 'index.html': 'first', [long]: '' }, { 'index.html': 'second' }]),
    );
  });

  it('stays in a served folder whose link the build replaces', async () => {
    const served = folder({ 'a/index.html': 'live' });
    const dir = folder(SITE);
    symlinkSync(served, join(dir, 'out'));
    await buildSite(dir, { ...CLEAN, command: `rm out; ${CLEAN.command}` });
    expect(filesIn(served)).toEqual({ 'a/index.html': 'live' });
  });
});
