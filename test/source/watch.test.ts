import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BuildWrites } from '../../src/source/build-writes.js';
import { gitIgnoreTest } from '../../src/source/gitignore.js';
import { FolderWatch } from '../../src/source/watch.js';
import { folder, write } from '../support/files.js';

async function watching(dir, excluded = []) {
  const changed = new Set();
  const state = { changed, runs: 0 };
  const log = { debug: (line) => changed.add(line.slice(dir.length + 1).replace(' changed', '')) };
  const watch = new FolderWatch({
    dir,
    excluded: () => excluded,
    debounceMs: 1000,
    log,
    onChange: () => state.runs++,
  });
  await watch.start();
  onTestFinished(() => watch.close());
  return state;
}

describe('a watched folder', () => {
  it('starts one run for a burst of changes, and none for what is not source', async () => {
    const dir = folder({
      '.gitignore': '*.log\ntmp/\n',
      'docs/.gitignore': 'gen.md',
      'docs/a.md': '',
      'b.md': '',
    });
    const state = await watching(dir, [join(dir, 'build/out'), join(dir, 'data')]);
    const ignored = [
      'x.log',
      'tmp/a',
      'docs/gen.md',
      'node_modules/a/b',
      'build/out/a',
      'data/db',
      '.cache/a',
      '.git/x',
      'resources/_gen/a',
    ];
    write(dir, Object.fromEntries(ignored.map((name) => [name, 'x'])));
    write(dir, { 'docs/a.md': 'edit', 'b.md': null, 'new/c.md': 'new' });
    await expect.poll(() => state.runs).toBe(1);
    expect([...state.changed].sort()).toEqual(['b.md', 'docs/a.md', 'new/c.md']);
  });

  it('follows a change to .gitignore', async () => {
    const dir = folder({ '.gitignore': 'drafts/', 'drafts/a.md': '' });
    const state = await watching(dir);
    write(dir, { '.gitignore': '' });
    await expect.poll(() => state.runs).toBe(1);
    write(dir, { 'drafts/a.md': 'edit' });
    await expect.poll(() => state.changed.has('drafts/a.md')).toBe(true);
  });
});

it("heeds the repository's rules above the site, unless they hide the whole site", () => {
  const root = folder({
    '.git/info/exclude': '*.bak',
    '.gitignore': '*.tmp\n/hidden',
    'web/.gitignore': '\uFEFF!keep.tmp\r\n',
  });
  const ignores = gitIgnoreTest(join(root, 'web'));
  expect(
    ['a.tmp', 'keep.tmp', 'a.bak', 'a.md'].map((name) => ignores(join(root, 'web', name), false)),
  ).toEqual([true, false, true, false]);
  expect(gitIgnoreTest(join(root, 'hidden'))(join(root, 'hidden', 'a.md'), false)).toBe(false);
});

it('tells a file that every build rewrites from one that a person saves during builds', () => {
  const writes = new BuildWrites();
  expect(writes.madeByBuild('post.md', 0)).toBe(false);
  const verdicts = [1, 2, 3, 4].map((build) => {
    writes.buildStarted();
    const found = ['stamp.json', 'post.md'].map((name) => writes.madeByBuild(name, build * 1000));
    writes.buildEnded(build * 1000 + 1);
    return found;
  });
  expect(verdicts).toEqual([
    [false, false],
    [false, false],
    [true, false],
    [true, false],
  ]);
  expect(writes.madeByBuild('stamp.json', 9000)).toBe(false);
});
