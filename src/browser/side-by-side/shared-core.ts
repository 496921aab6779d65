// A shared machine's speed changes from one second to the next. Two threads that take turns on one core, a few ms at a
// time, get the same machine, so their CPU times can be compared. This is duet benchmarking:
// Bulej, Horký, Tůma, Farquet and Prokopec (2020), https://doi.org/10.1145/3358960.3379132
import { readFile } from 'node:fs/promises';
import { execa } from 'execa';
import type { Browser } from 'puppeteer-core';

/** Moves the main thread of each renderer to one core. Where the system has no way to, they stay where they are. */
export async function shareOneCore(browser: Browser): Promise<void> {
  const core = coreToShare(await readFile('/proc/self/status', 'utf8').catch(() => ''), process.pid);
  if (core === undefined) return;
  const session = await browser.target().createCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  await session.detach();
  // A main thread has its process's id, and the other threads are left alone. A renderer may have ended meanwhile.
  await Promise.all(
    processInfo
      .filter(({ type }) => type === 'renderer')
      .map(({ id }) => execa({ reject: false })`taskset -pc ${core} ${id}`),
  );
}

/** One of the cores that a process may use, by its `status` in /proc. Workers on one machine tend to get different ones. */
export function coreToShare(status: string, pid: number): number | undefined {
  const ranges = /^Cpus_allowed_list:\s*(\S+)/m.exec(status)?.[1]?.split(',') ?? [];
  const cores = ranges.flatMap((range) => {
    const [first = 0, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
  return cores[pid % cores.length];
}
