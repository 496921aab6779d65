import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { compareFolders } from '../../src/pipeline/compare.js';
import { COPY_BUILD } from '../support/builds.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { afterPaint, html, noise } from '../support/pages.js';
import { codes } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { never, useServices } from '../support/services.js';
import { simulatedProject } from '../support/simulated.js';

const data = (size, seed) => `export default "${noise(size, seed).toString('base64url')}";\n`;
const PACKAGES = {
  'node_modules/small/index.js': data(500, 1),
  'node_modules/@big/charts/index.js': data(8000, 2),
};
const BEFORE = `import small from 'small';\nconsole.log(small);\n`;
const AFTER = `import small from 'small';\nimport charts from '@big/charts';\nimport own from './table.js';\nconsole.log(small, charts, own);\n`;

/** A real bundle and its map. */
function bundle(sources, sourcemap = 'linked') {
  const dir = folder({ ...PACKAGES, 'app/table.js': data(1000, 3), ...sources });
  buildSync({
    absWorkingDir: dir,
    entryPoints: ['app/main.js'],
    outfile: 'out/app.js',
    bundle: true,
    minify: true,
    sourcemap,
  });
  return {
    'app.js': read(dir, 'out/app.js'),
    ...(sourcemap !== 'inline' && { 'app.js.map': read(dir, 'out/app.js.map') }),
  };
}

async function afterCommit(changes, sourcemap, spoil = (files) => files, spoilBase = (files) => files) {
  const inSrc = (files) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/${name}`, text]));
  const repo = repository({
    '.gitignore': 'out',
    'app/main.js': BEFORE,
    'src/index.html': '<script src="/app.js"></script>',
    ...inSrc(spoilBase(bundle({ 'app/main.js': BEFORE }, sourcemap))),
  });
  const { run } = simulatedProject({ source: { path: repo.dir }, build: COPY_BUILD });
  await run();
  repo.commit({ ...changes, ...inSrc(spoil(bundle({ 'app/main.js': AFTER }, sourcemap))) });
  return run();
}

it.each([
  ['linked', { 'app/main.js': AFTER }, { file: 'app/main.js', line: 2 }],
  [
    'external',
    { 'pnpm-lock.yaml': "packages:\n\n  '@big/charts@2.0.0':\n" },
    { file: 'pnpm-lock.yaml', line: 3 },
  ],
  ['inline', { 'package.json': '{\n"@big/charts": "2"\n}' }, { file: 'package.json', line: 2 }],
])(
  'a %s map names the package that grew, and the commit says what brought it',
  async (sourcemap, changes, source) => {
    const [finding] = (await afterCommit(changes, sourcemap)).findings;
    expect(
      finding.cause.modules.map(({ name, deltaBytes }) => [name, Math.round(deltaBytes / 1000)]),
    ).toEqual([
      ['@big/charts', 8],
      ['app/table.js', 1],
    ]);
    expect(finding.source).toEqual(source);
  },
);

it('names what is new in a bundle whose old version has no map', async () => {
  const report = await afterCommit({}, 'linked', undefined, (files) => ({ 'app.js': files['app.js'] }));
  expect(
    report.findings[0].cause.modules.map(({ name, deltaBytes }) => [name, Math.round(deltaBytes / 1000)]),
  ).toEqual([
    ['@big/charts', 8],
    ['app/table.js', 1],
  ]);
});

it.each([
  ['missing', null],
  ['not JSON', '{"version":'],
  ['without mappings', '{"version":3,"sources":[7],"mappings":{}}'],
  ['huge', ' '.repeat(51 * 1024 * 1024)],
])('a map that is %s changes no verdict', async (_, map) => {
  const report = await afterCommit({}, 'linked', (files) => ({ ...files, 'app.js.map': map }));
  expect([report.verdict, report.findings[0].cause.modules, codes(report)]).toEqual([
    'fail',
    undefined,
    ['no-source-maps'],
  ]);
});

needs('browser')('added script work', () => {
  const { servicesFor } = useServices();

  it("names its function's source", async () => {
    const siteWith = (ms) =>
      folder({
        'index.html': html(`<h1>Hello there</h1><script src="/app.js"></script>`),
        ...bundle({
          'app/main.js': `import { sortRows } from './sort.js';\n${afterPaint(0, `sortRows(${ms})`).replace(/<\/?script>/g, '')}`,
          'app/sort.js': `export function sortRows(ms) {\n  let turns = 0;\n  for (const end = performance.now() + ms; performance.now() < end; ) turns++;\n  window.turns = turns;\n}`,
        }),
      });
    const services = servicesFor({ compare: { minMs: 150, falseAlarmRate: 0.1 } }, folder());
    const { report } = await compareFolders(
      services,
      services.config.sites[0],
      { base: siteWith(1), head: siteWith(450) },
      never,
    );
    expect(report.findings[0].cause.functions).toEqual([
      { name: 'sortRows', source: 'app/sort.js', line: 1, deltaMs: expect.toSatisfy((ms) => ms > 300) },
    ]);
  });
});
