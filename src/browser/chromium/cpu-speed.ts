import type { Browser } from 'puppeteer-core';

/** What a round takes on the reference machine. docs/measuring.md says which that is. */
const REFERENCE_MS = 13;
const ROUNDS = 12;

/**
 * How fast this machine runs a page, as a multiple of the reference. It goes by the thread's own time in the quickest
 * round, since other processes can only add to that.
 */
export async function measureCpuSpeed(browser: Browser): Promise<number> {
  const page = await browser.newPage();
  try {
    const session = await page.createCDPSession();
    await session.send('Performance.enable', { timeDomain: 'threadTicks' });
    const threadMs = async (): Promise<number> => {
      const { metrics } = await session.send('Performance.getMetrics');
      return (metrics.find(({ name }) => name === 'ThreadTime')?.value ?? NaN) * 1000;
    };
    const times: number[] = [];
    while (times.length < ROUNDS) {
      const before = await threadMs();
      await page.evaluate(doPageWork, times.length);
      times.push((await threadMs()) - before);
    }
    return Math.round((REFERENCE_MS / Math.min(...times)) * 100) / 100;
  } finally {
    await page.close();
  }
}

/** What a page does as it hydrates: it compiles code, reads data, builds elements and lays them out. It draws no text, since fonts differ between machines. */
function doPageWork(round: number): void {
  const rows = Array.from({ length: 1500 }, (_, id) => ({
    id,
    kind: `kind-${id % 50}`,
    width: 20 + (id % 70),
  }));
  const source = rows.map(({ id }) => `(row) => row.width + ${id + round}`).join();
  const widths = window.eval(`[${source}]`) as ((row: object) => number)[];
  const list = document.createElement('div');
  list.style.cssText = 'display: flex; flex-wrap: wrap';
  for (const row of JSON.parse(JSON.stringify(rows)) as typeof rows) {
    const item = list.appendChild(document.createElement('div'));
    item.className = row.kind;
    item.style.cssText = `width: ${widths[row.id]?.(row)}px; height: 2px`;
  }
  document.body.append(list);
  list.getBoundingClientRect();
  list.remove();
}
