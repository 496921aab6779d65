import { expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { linking, simulatedProject } from '../../support/simulated.js';

it.each([
  ['is equivalent if its third probe is as fast as the base', 1, 2, 'equivalent', 5],
  ['is timed if it is slower in all four', 1, Infinity, 'measured', 7],
])('a page that differs in CPU time alone %s', async (_, count, slowProbes, outcome, probes) => {
  const pages = (inline) =>
    Object.fromEntries(
      ['index', 'a', 'b'].slice(0, count).map((name) => [`${name}.html`, linking([], inline)]),
    );
  const path = folder(pages(0));
  let baseId;
  const cpuMs = ({ siteVersion: { snapshot } }) =>
    snapshot.id !== (baseId ??= snapshot.id) && slowProbes-- > 0 ? 100 : 60;
  const { run } = simulatedProject({ source: { path } }, {}, { cpuMs });
  await run();
  write(path, pages(1));

  const report = await run();
  expect(report.pages.map((page) => page.reusedBecause ?? page.status)).toEqual(Array(count).fill(outcome));
  expect(report.probes).toBe(probes);
});

it.each([
  ['slower', 1],
  ['faster', 0],
])('a page that one disturbed probe makes look %s is probed again, and not timed', async (_, disturbed) => {
  const path = folder({ 'index.html': linking([], 0) });
  let count = 0;
  const { run } = simulatedProject(
    { source: { path } },
    {},
    { delayMs: () => (count++ === disturbed ? 300 : 0) },
  );
  await run();
  write(path, { 'index.html': linking([], 1) });
  expect(await run()).toMatchObject({ loads: 3, probes: 3, pages: [{ reusedBecause: 'equivalent' }] });
});

it('probes all pages that one race struck again, once a repeat has cleared the first', async () => {
  const pages = (inline) =>
    Object.fromEntries(['index', 'a', 'b'].map((name) => [`${name}.html`, linking([], inline)]));
  const path = folder(pages(0));
  let count = 0;
  const { run } = simulatedProject({ source: { path } }, {}, { delayMs: () => (count++ < 3 ? 0 : 300) });
  await run();
  write(path, pages(1));

  const report = await run();
  expect(report.pages.map((page) => page.reusedBecause)).toEqual(Array(3).fill('equivalent'));
  expect(report).toMatchObject({ loads: 9, probes: 9 });
});
