import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { renderReport } from '../../../src/cli/render.js';
import { renderWorkflowCommands } from '../../../src/publish/formats/annotations.js';
import { renderCsv } from '../../../src/publish/formats/csv.js';
import { renderHtml } from '../../../src/publish/formats/html.js';
import { renderJunit } from '../../../src/publish/formats/junit.js';
import { renderMarkdown } from '../../../src/publish/formats/markdown.js';
import { report as reportSchema } from '../../../src/server/report-schema.js';
import { folder, read, write } from '../../support/files.js';
import { noise } from '../../support/pages.js';
import { codes } from '../../support/reports.js';
import { simulatedProject } from '../../support/simulated.js';

/** Pages that share a real bundle, with a package of this size in it. */
function built(bytes, names, hasMap) {
  const dir = folder({
    'node_modules/charts/index.js': `export default "${noise(bytes).toString('base64url').slice(0, bytes)}";`,
    'main.js': `import charts from 'charts';\nconsole.log(charts);\n`,
  });
  buildSync({
    absWorkingDir: dir,
    entryPoints: ['main.js'],
    outfile: 'app.js',
    bundle: true,
    sourcemap: true,
  });
  return {
    'app.js': read(dir, 'app.js'),
    ...(hasMap && { 'app.js.map': read(dir, 'app.js.map') }),
    ...Object.fromEntries(names.map((name) => [`${name}.html`, '<script src="/app.js"></script>'])),
  };
}

/** A simulated byte costs 1 ms, so by default the threshold is out of reach. */
async function grow({ names = ['index', 'a'], hasMap = true, ...site } = {}) {
  const dir = folder(built(100, names, hasMap));
  const { run } = simulatedProject({
    source: { path: dir },
    build: { command: null, output: '.' },
    compare: { minMs: 500_000 },
    ...site,
  });
  const first = await run();
  write(dir, built(24 * 1024, names, hasMap));
  return { first, report: await run(), run };
}

it('a pass tells of growth and its package in every format, once, and times nothing for it', async () => {
  const { first, report, run } = await grow();
  expect(report).toMatchObject({ verdict: 'pass', loads: report.probes });
  expect(report.pages.map(({ reusedBecause }) => reusedBecause)).toEqual(['equivalent', 'equivalent']);
  expect(reportSchema.parse(report).growth).toMatchObject([
    { type: 'script', url: '/app.js', modules: [{ name: 'charts' }], pages: [{ path: '/' }, {}] },
  ]);
  for (const render of [renderReport, renderMarkdown, renderWorkflowCommands])
    expect(render(report)).toContain('scripts grew by 24 KB on 2 pages, from charts +18 KB');
  for (const render of [renderJunit, renderCsv])
    expect(render(report)).toContain('scripts +24 KB, from charts');
  expect(await renderHtml(report, new Map(), null)).toMatch(
    /What grew.*Scripts grew by 24 KB on 2 pages.*charts \+18 KB/s,
  );
  expect(renderWorkflowCommands(report)).toMatch(/^::notice /);
  expect([first.growth, (await run()).growth]).toEqual([[], []]);
});

it('without source maps, it names the file and asks for them', async () => {
  const { report } = await grow({ hasMap: false });
  expect([report.growth[0].url, report.growth[0].modules, codes(report)]).toEqual([
    '/app.js',
    undefined,
    ['no-source-maps'],
  ]);
});

it('counts the pages outside the sample that were not loaded', async () => {
  const names = ['index', ...'abcdefg'];
  const { growth, discovery } = (await grow({ names, discovery: { maxPages: 2, timeLimit: '0s' } })).report;
  expect(discovery.waiting).toBeGreaterThan(0);
  expect(growth[0].pages.length + growth[0].waitingPages).toBe(names.length);
});

it('leaves a regressed page to its finding', async () => {
  expect((await grow({ compare: {} })).report).toMatchObject({ verdict: 'fail', growth: [] });
});
