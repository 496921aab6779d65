import { describe, expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { linking, simulatedProject } from '../../support/simulated.js';

describe('pages with a long task', () => {
  /** Edits three pages. `addedMs(path)` is asked for each of the candidate's side-by-side loads. */
  async function afterEdit(addedMs, alone = 500, timedLater = 450) {
    const pages = (inline) =>
      Object.fromEntries(['index', 'a', 'b'].map((name) => [`${name}.html`, linking([], inline)]));
    const path = folder(pages(0));
    let baseId;
    const cpuMs = ({ target, siteVersion: { snapshot } }, isSideBySide) => {
      const isBase = snapshot.id === (baseId ??= snapshot.id);
      return isBase ? 500 : isSideBySide ? 500 + addedMs(target.path) : alone;
    };
    let timed = 450;
    const { run } = simulatedProject({ source: { path } }, {}, { cpuMs, tbtMs: () => timed });
    await run();
    timed = timedLater;
    write(path, pages(1));
    const report = await run();
    const results = report.pages.map(({ reusedBecause, comparison }) => reusedBecause ?? comparison.result);
    return { report, results };
  }

  it('are each cleared by one pair side by side, whatever their other probes took', async () => {
    const { report, results } = await afterEdit(() => 5, 900);
    expect([results, report.loads]).toEqual([Array(3).fill('equivalent'), 3 + 3 * 2]);
  });

  it('get another pair where one was disturbed', async () => {
    const disturbed = [200];
    const { results } = await afterEdit(() => disturbed.pop() ?? 0);
    expect(results).toEqual(Array(3).fill('equivalent'));
  });

  it("are not cleared by another page's pair", async () => {
    const { results, report } = await afterEdit((path) => (path === '/b.html' ? 100 : 0));
    expect(results).toEqual(['equivalent', 'equivalent', 'regressed']);
    expect(report.pages[2].comparison.metrics.tbt).toMatchObject({ delta: 100, sideBySide: true });
  });

  it('get no timed pairs for a TBT that a busier machine raised, once they were cleared side by side', async () => {
    const { report, results } = await afterEdit(() => 30, 500, 700);
    expect([results, report.loads - report.probes]).toEqual([Array(3).fill('unchanged'), 3 * 3]);
  });

  it('each have their own size where one is paired for all', async () => {
    const added = { '/': 100, '/a.html': 200, '/b.html': 150 };
    const { report } = await afterEdit((path) => added[path]);
    expect(report.pages.map(({ comparison }) => comparison.metrics.tbt.delta)).toEqual(Object.values(added));
    expect(report.coverage).toMatchObject({ probed: 2, paired: 1 });
  });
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
