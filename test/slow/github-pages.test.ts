import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { repository } from '../support/repository.js';
import { simulatedProject } from '../support/simulated.js';

needs('jekyll')("a Jekyll site with the github-pages gem's metadata plugin", () => {
  it.each([
    ['its origin', '', 'team/docs'],
    ['its config', 'repository: other/name', 'other/name'],
  ])('gets its repository from %s', async (_, setting, name) => {
    const repo = repository({
      '_config.yml': `plugins: [jekyll-github-metadata]\n${setting}`,
      '.gitignore': '_site\n.jekyll-cache',
      'index.html': '---\n---\n<h1>Home</h1>',
      'name.html': '---\npermalink: /name.txt\n---\n{{ site.github.repository_nwo }}',
    });
    repo.git('remote', 'add', 'origin', 'git@git.example:team/docs.git');
    // The plugin would ask GitHub's API, so it is told of a closed port.
    const env = { PAGES_API_URL: 'http://127.0.0.1:1' };
    const build = { command: `jekyll build && grep -x ${name} _site/name.txt`, env };
    const { run } = simulatedProject({ source: { path: repo.dir }, build });
    expect([(await run()).error, (await run({ ref: 'HEAD' })).error]).toEqual([null, null]);
  });
});
