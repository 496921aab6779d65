import { expect, it } from 'vitest';
import { vitalsd } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { repository } from '../support/repository.js';

const MAIN = `document.body.innerHTML = '<h1>The meadow is mown once a year</h1>';\n`;
const BUNDLERS = [
  [
    'Vite',
    { vite: '7' },
    'vite build --sourcemap',
    { 'index.html': html('', '<script type="module" src="/src/index.js"></script>') },
  ],
  [
    'webpack',
    { webpack: '5', 'webpack-cli': '6' },
    'webpack --mode production --devtool source-map && cp page.html dist/index.html',
    { 'page.html': html('', '<script defer src="/main.js"></script>') },
  ],
];

needs('browser')('a real build that gains a dependency', () => {
  it.each(BUNDLERS)(
    'with %s names it first, and the line that imports it',
    async (_, tools, build, files) => {
      const manifest = (more) => ({
        'package.json': JSON.stringify(
          { private: true, scripts: { build }, dependencies: { ...tools, ...more } },
          null,
          2,
        ),
      });
      const repo = repository({
        ...files,
        ...manifest({}),
        'src/index.js': MAIN,
        '.gitignore': 'node_modules\ndist\npackage-lock.json\n',
      });
      await vitalsd(['init'], repo.dir);
      const run = async () => JSON.parse((await vitalsd(['run', '--json', '--no-sandbox'], repo.dir)).stdout);
      expect((await run()).verdict).toBe('pass');

      const culprit = repo.commit({
        ...manifest({ lodash: '4', ms: '2' }),
        'src/index.js': `import ms from 'ms';\nimport _ from 'lodash';\nconsole.log(_, ms);\n${MAIN}`,
      });
      const [{ cause, ...finding }] = (await run()).findings;
      expect(cause.modules.map(({ name }) => name).slice(0, 2)).toEqual(['lodash', 'ms']);
      expect(Math.abs(cause.modules[0].deltaBytes / cause.deltaBytes - 1)).toBeLessThan(0.15);
      expect(finding).toMatchObject({
        culprit: { commit: culprit },
        source: { file: 'src/index.js', line: 2 },
      });
    },
  );
});
