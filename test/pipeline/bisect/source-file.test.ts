import { expect, it } from 'vitest';
import { createCause } from '../../../src/model/comparison.js';
import { withSourceFiles } from '../../../src/pipeline/bisect/source-file.js';
import { GitHistory } from '../../../src/source/history.js';
import { repository } from '../../support/repository.js';
import { never } from '../../support/services.js';

const finding = (commit, cause, path = '/') => ({
  cause: createCause({ subject: 'file', text: 'it grew', ...cause }),
  pages: [{ path }],
  culprit: { commit },
  range: null,
});
const locate = (repo, findings) => withSourceFiles(new GitHistory(repo.dir, never), findings);

it('names a source that mentions the file, and none if there is none', async () => {
  const repo = repository({ 'layout.html': '<head>\n<link rel="modulepreload" href="/a.js">\n</head>\n' });
  const commit = repo.commit({
    'layout.html': '<head>\n</head>\n',
    'posts/long.md': `![](/img/old-dunes.jpg) ![](/img/other/dunes.jpg) ![](cover.png)\n![](shot-20240102.png)\n${'Text. '.repeat(99)}`,
    'posts/short.md': 'Title\n![](/img/dunes.jpg)\n![](./cover.png)\n<img src="shot-20240101.png">\n',
    'img/old-dunes.jpg': '\0'.repeat(5000),
  });
  const located = await locate(repo, [
    finding(commit, { kind: 'added', url: '/img/dunes.jpg' }),
    finding(
      commit,
      { kind: 'lcp-element', subject: 'element', url: '/_astro/cover.Bx9_k2Qa.webp' },
      '/posts/short/',
    ),
    finding(commit, { kind: 'added', url: '/shot-20240101.png' }),
    finding(commit, { kind: 'grew', subject: 'html', url: '/posts/short/' }, '/posts/short/'),
    finding(commit, { kind: 'lost-preload', url: '/a.js' }),
    finding(commit, { kind: 'added', url: '/img/cliffs.jpg' }),
  ]);
  expect(located.map(({ source }) => source && `${source.file}:${source.line}`)).toEqual([
    'posts/short.md:2',
    'posts/short.md:3',
    'posts/short.md:4',
    'posts/short.md:4',
    'layout.html:1',
    undefined,
  ]);
});

it("gives a script without a map the commit's new dependencies, and the lines that import them", async () => {
  const repo = repository({ 'package.json': '{ "dependencies": { "react": "18" } }', 'src/index.js': '' });
  const commit = repo.commit({
    'package.json': JSON.stringify({
      dependencies: { react: '19', ms: '2', '@big/charts': '1' },
      devDependencies: { eslint: '9' },
    }),
    'docs/package.json': 'not JSON',
    'src/index.js': `import 'react';\n// It takes 20 ms.\n`,
    'src/graph.js': `\nimport charts from '@big/charts/all';\n`,
  });
  const once = await locate(repo, [
    finding(commit, { kind: 'grew', url: '/index-Bx9_k2Qa.js' }),
    finding(commit, { kind: 'grew', url: '/site.css' }),
  ]);
  expect(once.map(({ cause, source }) => [cause.text, source])).toEqual([
    [
      'it grew, with newly installed @big/charts imported at src/graph.js:2, ms',
      { file: 'src/graph.js', line: 2 },
    ],
    ['it grew', undefined],
  ]);
  // A bisection locates a finding again.
  expect(await locate(repo, once)).toEqual(once);
});
