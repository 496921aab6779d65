// The reference: Chromium and h2o in two network namespaces, joined by a slow line. DNS, TCP, TLS and HTTP/2 are real.
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import { execa } from 'execa';
import { launch, type Browser } from 'puppeteer-core';
import { createCertificate } from '../../src/host/proxy/certificate.js';
import { plainLoad, type Vitals } from '../lib/plain-load.js';
import { peer, type BuiltSite } from '../lib/real-sites.js';
import { scratchFolder, writeFiles } from '../lib/workbench.js';
import { mobileSlowdown } from '../lib/slowdown.js';

/** Of one site, since Debian's Chromium gains only the lookup from a preconnect to another site. */
export const [SITE_HOST, OTHER_HOST] = ['www.example.com', 'cdn.example.com'];
const ADDRESSES = { [SITE_HOST]: '10.150.0.10', [OTHER_HOST]: '10.150.0.11' };
const [VISITOR, SERVER] = [`visitor${process.pid}`, `server${process.pid}`];
const DEBUG_PORT = 9222;

export type Paints = Pick<Vitals, 'lcp' | 'fcp'>;

export interface Reference {
  congestionControl: string;
  /** Serves a folder as both hosts during `work`. */
  serving: <T>(site: BuiltSite, work: () => Promise<T>) => Promise<T>;
  /** Only the first window of a full Chromium acts on connection hints, so `withHints` starts one for the load. */
  load: (url: string, withHints?: boolean) => Promise<Vitals>;
  /** It runs beside the server, and throttles by itself. */
  lighthouse: (url: string, method: 'simulate' | 'devtools') => Promise<Paints>;
  close: () => Promise<void>;
}

export async function openReference(): Promise<Reference> {
  if (process.getuid?.() !== 0)
    throw new Error('The reference needs root on Linux, for its network namespaces.');
  const { key, cert, spki } = await createCertificate();
  const dir = writeFiles(scratchFolder(), {
    key,
    cert,
    'resolv.conf': `nameserver ${ADDRESSES[SITE_HOST]}\n`,
  });
  const cpuSlowdown = await mobileSlowdown();
  const helpers = await createNetwork();
  const visitor = await launchIn(dir, spki, VISITOR, 'chromium-headless-shell');
  let beside: Promise<Browser> | undefined;
  return {
    congestionControl: String(ip(`netns exec ${SERVER} sysctl -n net.ipv4.tcp_congestion_control`)).trim(),
    async serving(site, work) {
      const server = await startServer(dir, site);
      try {
        return await work();
      } finally {
        server.kill('SIGKILL');
        await once(server, 'exit');
      }
    },
    async load(url, withHints = false) {
      if (!withHints) return plainLoad(visitor, url, { waitMs: 0, cpuSlowdown });
      const full = await launchIn(dir, spki, VISITOR, 'chromium');
      return plainLoad(full, url, { waitMs: 0, cpuSlowdown, inFirstContext: true }).finally(() =>
        full.close(),
      );
    },
    async lighthouse(url, method) {
      await (beside ??= launchIn(dir, spki, SERVER, 'chromium-headless-shell'));
      const audits = { lcp: 'largest-contentful-paint', fcp: 'first-contentful-paint' };
      const flags = [
        `--port=${DEBUG_PORT}`,
        `--throttling-method=${method}`,
        `--only-audits=${audits.lcp},${audits.fcp}`,
      ];
      const output = [
        '--output=json',
        '--output-path=run.json',
        '--quiet',
        '--no-enable-error-reporting',
        '--disable-full-page-screenshot',
      ];
      await execa('ip', ['netns', 'exec', SERVER, await peer('lighthouse'), url, ...flags, ...output], {
        cwd: dir,
      });
      const run = JSON.parse(readFileSync(join(dir, 'run.json'), 'utf8')) as {
        audits: Record<string, { numericValue?: number }>;
      };
      return {
        lcp: run.audits[audits.lcp]?.numericValue ?? NaN,
        fcp: run.audits[audits.fcp]?.numericValue ?? NaN,
      };
    },
    async close() {
      await Promise.all([visitor.close(), beside?.then((browser) => browser.close())]);
      for (const helper of helpers) helper.stdin?.end();
    },
  };
}

function ip(words: string): Buffer {
  return execFileSync('ip', words.split(' '));
}

async function createNetwork(): Promise<ChildProcess[]> {
  const start = async (prefix: string[], script: string, ...args: string[]): Promise<ChildProcess> => {
    const [program = '', ...words] = [
      ...prefix,
      process.execPath,
      '--import',
      'tsx',
      join(import.meta.dirname, script),
      ...args,
    ];
    const child = spawn(program, words, { stdio: ['pipe', 'pipe', 'inherit'], cwd: import.meta.dirname });
    await once(child.stdout, 'data');
    return child;
  };
  const relay = await start([], 'relay.ts', VISITOR, SERVER);
  for (const [name, addresses] of [
    [VISITOR, ['10.150.0.1']],
    [SERVER, Object.values(ADDRESSES)],
  ] as const) {
    ip(`netns add ${name}`);
    process.once('exit', () => ip(`netns delete ${name}`));
    ip(`link set ${name} netns ${name}`);
    for (const address of addresses) ip(`-netns ${name} address add ${address}/24 dev ${name}`);
    for (const device of [name, 'lo']) ip(`-netns ${name} link set ${device} up`);
    // Otherwise a connection would start with what the last one had learned.
    ip(`netns exec ${name} sysctl -w net.ipv4.tcp_no_metrics_save=1`);
  }
  relay.stdin?.write('up\n');
  return [relay, await start(['ip', 'netns', 'exec', SERVER], 'name-server.ts', JSON.stringify(ADDRESSES))];
}

async function startServer(dir: string, { output, url }: BuiltSite): Promise<ChildProcess> {
  const ssl = {
    'certificate-file': join(dir, 'cert'),
    'key-file': join(dir, 'key'),
    'ocsp-update-interval': 0,
  };
  const paths = { [new URL(url).pathname]: { 'file.dir': compressedCopy(output, join(dir, 'served')) } };
  const config = {
    user: 'root',
    'num-threads': 1,
    'file.send-compressed': 'ON',
    'header.add': 'access-control-allow-origin: *',
    'ssl-session-resumption': { mode: 'off' },
    // It follows the browser's priorities, and writes no more than the window takes, so that they have an effect.
    'http2-reprioritize-blocking-assets': 'OFF',
    'http2-latency-optimization-min-rtt': 20,
    'http2-latency-optimization-max-cwnd': 2 ** 20,
    hosts: Object.fromEntries(
      Object.entries(ADDRESSES).map(([name, host]) => [
        `${name}:443`,
        { listen: { host, port: 443, ssl }, paths },
      ]),
    ),
  };
  writeFiles(dir, { 'h2o.json': JSON.stringify(config) });
  const server = spawn('ip', ['netns', 'exec', SERVER, 'h2o', '--conf', join(dir, 'h2o.json')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const kill = (): void => void server.kill('SIGKILL');
  process.once('exit', kill);
  server.once('exit', () => process.off('exit', kill));
  let log = '';
  await new Promise<void>((ready, reject) => {
    server.stderr.on('data', (text) => (log += String(text)).includes('ready to serve') && ready());
    server.once('exit', () => reject(new Error(`h2o did not start: ${log}`)));
  });
  return server;
}

/** h2o's own Brotli gives larger files at the same level, and the network is what is compared. */
function compressedCopy(output: string, copy: string): string {
  rmSync(copy, { recursive: true, force: true });
  cpSync(output, copy, { recursive: true });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
  for (const name of readdirSync(copy, { recursive: true, encoding: 'utf8' }))
    if (/\.(html|css|m?js|json|svg|txt)$/.test(name))
      writeFiles(copy, { [`${name}.br`]: brotliCompressSync(readFileSync(join(copy, name)), { params }) });
  return copy;
}

/** `ip netns exec` gives the browser mounts of its own, so only it sees our name server's address. */
async function launchIn(dir: string, spki: string, namespace: string, program: string): Promise<Browser> {
  const wrapper = `${namespace}-${program}`;
  const inner = `mount --bind ${dir}/resolv.conf /etc/resolv.conf && exec ${program} "$@"`;
  writeFiles(dir, {
    [wrapper]: `#!/bin/sh\nexec ip netns exec ${namespace} sh -c '${inner}' browser "$@"\n`,
  });
  chmodSync(join(dir, wrapper), 0o755);
  const browser = await launch({
    executablePath: join(dir, wrapper),
    headless: program === 'chromium' ? true : 'shell',
    pipe: true,
    args: [
      ...[
        '--no-sandbox',
        '--no-proxy-server',
        '--disable-quic',
        `--ignore-certificate-errors-spki-list=${spki}`,
        '--disable-component-update',
      ],
      ...['--remote-debugging-pipe', `--remote-debugging-port=${namespace === SERVER ? DEBUG_PORT : 0}`],
      '--force-effective-connection-type=4G',
      `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${SITE_HOST}, EXCLUDE ${OTHER_HOST}, EXCLUDE 127.0.0.1`,
    ],
  });
  // A cold browser adds its own start to the first paint.
  const page = await browser.newPage();
  await page.setContent('<p>Warm <b>up</b> <code>fonts</code><p style="font-family: sans-serif">too');
  await page.screenshot();
  await page.close();
  return browser;
}
