import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { configOf, ROOT, vitalsd } from '../support/cli.js';
import { write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { archived, filesIn } from '../support/output.js';
import { repository } from '../support/repository.js';

needs('browser', 'git')('an Eleventy site whose input is its root', () => {
  it('builds the same files after run and compare as before', async () => {
    const { dir, commit } = repository({ '.gitignore': 'node_modules\n_site\n' });
    cpSync(join(ROOT, 'test/slow/sites/eleventy'), dir, { recursive: true });
    await execa('npm', ['install'], { cwd: dir });
    commit({ 'vitalsd.config.json': configOf({ source: { path: '.' }, pages: ['/'] }) });
    const ownBuild = async () => {
      write(dir, { _site: null });
      await execa('npm', ['run', 'build'], { cwd: dir });
      return Object.keys(filesIn(join(dir, '_site')));
    };
    const before = await ownBuild();
    expect(before).toContain('about/index.html');

    write(dir, { '_site/old/index.html': 'from last year' });
    expect((await vitalsd(['run'], dir)).exitCode).toBe(0);
    expect((await vitalsd(['compare', 'HEAD', 'HEAD'], dir)).exitCode).toBe(0);
    expect(await ownBuild()).toEqual(before);
    expect(archived(join(dir, '.vitalsd'))).toEqual([{ 'old/index.html': 'from last year' }]);
  });
});
