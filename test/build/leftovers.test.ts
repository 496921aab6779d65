import { expect, it } from 'vitest';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { buildSite } from '../support/output.js';
import { repository } from '../support/repository.js';

const SITE = { 'src/index.html': 'home' };

needs('git')('a later build', () => {
  it.each([
    ['mkdir dist && cp src/* dist', 'dist'],
    ['cp -r src dist', 'dist'],
    ['mkdir tmp build build/site && cp src/* tmp && cp tmp/* build/site', 'build/site'],
    ['echo x >> count && cp -r src dist && touch dist/$(wc -l < count | tr -d " ") && rm dist/1', 'dist'],
  ])('starts as in a fresh clone: %s', async (command, output) => {
    const [{ dir }, dataDir] = [repository(SITE), folder()];
    for (let builds = 0; builds < 3; builds++) {
      const { files } = await buildSite(dir, { command, output }, { dataDir, ref: 'HEAD' });
      expect(files).toEqual(['/index.html']);
    }
  });

  it("finds no output folder in the user's folder, if the first build found none", async () => {
    const dir = folder(SITE);
    for (let builds = 0; builds < 3; builds++)
      expect((await buildSite(dir, { command: 'cp -r src dist', output: 'dist' })).files).toEqual([
        '/index.html',
      ]);
  });

  it('keeps what was installed, generator caches, and an output that is not to be cleaned', async () => {
    const [{ dir }, dataDir] = [repository(SITE), folder()];
    const logs = ['my [env]/log', 'resources/_gen/log', 'dist/log', 'resources/other'];
    const build = {
      install: 'mkdir "my [env]"',
      command: `mkdir -p resources/_gen dist && cp src/* dist; ${logs.map((log) => `printf x >> "${log}"`).join('; ')}`,
      output: 'dist',
      clean: false,
    };
    await buildSite(dir, build, { dataDir, ref: 'HEAD' });
    const { builtIn } = await buildSite(dir, build, { dataDir, ref: 'HEAD' });
    expect(logs.map((log) => read(builtIn, log))).toEqual(['xx', 'xx', 'xx', 'x']);
  });
});
