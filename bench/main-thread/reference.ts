// The true size of a plant, from plain throttled loads of one page in turns. It shares no code with our loads.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { launch } from 'puppeteer-core';
import sirv from 'sirv';
import { findInstalledBrowser, isHeadlessShell } from '../../src/browser/chromium/find.js';
import { median } from '../../src/util/math.js';
import { plainLoad } from '../lib/plain-load.js';
import { mobileSlowdown } from '../lib/slowdown.js';

/** As on a slow link, scripts come after the first paint, and so count for TBT. */
const SCRIPT_DELAY_MS = 400;

export interface TrueChange {
  base: number;
  /** The median of the differences. */
  delta: number;
}

/** `folders` has one named "base". Each round loads every folder once, in an order that turns round. */
export async function trueChanges(
  folders: ReadonlyMap<string, string>,
  { url, page, rounds }: { url: string; page: string; rounds: number },
): Promise<Map<string, TrueChange>> {
  const executable = findInstalledBrowser(undefined);
  if (!executable) throw new Error('The reference needs an installed Chromium.');
  const cpuSlowdown = await mobileSlowdown();
  const basePath = new URL(url).pathname.replace(/\/$/, '');
  const builds = await Promise.all(
    [...folders].map(async ([name, folder]) => ({
      name,
      server: await serve(folder, basePath),
      tbts: [] as number[],
    })),
  );
  const browser = await launch({
    executablePath: executable.path,
    headless: isHeadlessShell(executable) ? 'shell' : true,
    args: [
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
  });
  try {
    // The first round only warms the browser up.
    for (let round = 0; round <= rounds; round++) {
      for (const { server, tbts } of round % 2 === 0 ? builds : builds.toReversed()) {
        const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}${basePath}${page}`;
        const { tbt } = await plainLoad(browser, address, { waitMs: 0, cpuSlowdown });
        if (round > 0) tbts.push(tbt);
      }
    }
  } finally {
    await browser.close();
    for (const { server } of builds) server.close();
  }
  const base = builds.find(({ name }) => name === 'base')?.tbts ?? [];
  return new Map(
    builds.map(({ name, tbts }) => [
      name,
      { base: median(base), delta: median(tbts.map((tbt, round) => tbt - (base[round] ?? NaN))) },
    ]),
  );
}

async function serve(folder: string, basePath: string): Promise<Server> {
  const send = sirv(folder);
  const server = createServer((request, response) => {
    request.url = request.url?.slice(basePath.length);
    const isScript = request.headers['sec-fetch-dest'] === 'script';
    setTimeout(() => send(request, response), isScript ? SCRIPT_DELAY_MS : 0);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}
