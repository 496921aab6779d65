import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { snapshotOf } from '../build/snapshot.js';
import type { Config } from '../config/load.js';
import { BUILT_IN_PROFILES } from '../config/schema/profiles.js';
import type { Site } from '../config/site.js';
import { messageOf } from '../errors.js';
import { planBuild } from '../generators/build-plan.js';
import { median } from '../math.js';
import { valuesOf } from '../model/sample.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../model/site-url.js';
import { formatMs } from '../model/text/format.js';
import { DEFAULT_SETTINGS } from '../pages/target.js';
import { inspectFolder } from '../source/folder.js';
import { git, GitFailure } from '../source/git.js';
import { listBranches } from '../source/remote.js';
import { openStore } from '../store/store.js';
import { listSome } from '../words.js';
import type { Outputs } from './events.js';
import { Sampler } from './measure/sampler.js';
import { withTempServices, type Services } from './services.js';

export interface Check {
  name: string;
  status: 'ok' | 'warn' | 'fail';
  detail: string;
}

type CheckResult = Omit<Check, 'name'>;

// The smallest change in a timing that counts by default.
const TOLERABLE_SPREAD_MS = 50;
const NOISE_LOADS = 6;
const NOISE_PAGE = `<!doctype html><meta name="viewport" content="width=device-width"><h1>Noise</h1>
<script>for (let i = 0; i < 300; i++) document.write('<p>A paragraph to lay out, number ' + i);</script>`;

/** Checks everything that a run depends on. */
export async function checkMachine(config: Config, outputs: Outputs, signal: AbortSignal): Promise<Check[]> {
  const checks: Check[] = [];
  const check = async (name: string, work: () => CheckResult | Promise<CheckResult>): Promise<void> => {
    try {
      checks.push({ name, ...(await work()) });
    } catch (error) {
      signal.throwIfAborted();
      checks.push({ name, status: 'fail', detail: messageOf(error) });
    }
  };

  await check('git', () => checkGit(signal));
  if (config.file !== null) {
    await check('data', () => checkData(config.dataDir));
    for (const site of config.sites) await check(`site ${site.name}`, () => checkSite(site, signal));
    await check('throttling', () => checkThrottling(config.sites));
  }
  const { redis } = config.queue;
  if (redis) await check('redis', async () => (await import('../queue/redis.js')).checkRedis(redis));
  let noise: CheckResult | undefined;
  await check('browser', () =>
    withTempServices(config, outputs, async (services) => {
      const { version, executable } = await services.browser.info();
      noise = await checkNoise(services, signal);
      return { status: 'ok', detail: `${version} at ${executable.path}, from ${executable.foundBy}` };
    }),
  );
  return noise ? [...checks, { name: 'noise', ...noise }] : checks;
}

async function checkGit(signal: AbortSignal): Promise<CheckResult> {
  const version = await git(['--version'], { cwd: tmpdir(), signal }).catch((error: unknown) => {
    if (error instanceof GitFailure && error.exitCode === null) return null;
    throw error;
  });
  if (version === null) return { status: 'warn', detail: 'Not installed. A site in a repository needs it.' };
  const [major = 0, minor = 0] = (version.match(/\d+/g) ?? []).map(Number);
  const isRecent = major > 2 || minor >= 31;
  return isRecent
    ? { status: 'ok', detail: version }
    : { status: 'fail', detail: `${version} is too old; 2.31 is needed.` };
}

function checkData(dataDir: string): CheckResult {
  if (!existsSync(dataDir)) return { status: 'ok', detail: `${dataDir} will be made by the first run` };
  // Opening it checks it.
  openStore(dataDir).db.close();
  return { status: 'ok', detail: dataDir };
}

async function checkSite({ source, build, url }: Site, signal: AbortSignal): Promise<CheckResult> {
  if (source.kind === 'url') return { status: 'ok', detail: `measures ${url} as it is` };
  if (source.kind === 'git') {
    const { main, heads } = await listBranches(source, signal);
    return { status: 'ok', detail: `${main} is at ${heads.get(main)?.slice(0, 7)}` };
  }
  await inspectFolder(source.path, signal);
  const { command, output } = planBuild(build, source.path);
  return { status: 'ok', detail: command === null ? `serves ${output}` : `"${command}" writes ${output}` };
}

function checkThrottling(sites: readonly Site[]): CheckResult {
  const unset = sites.filter(({ throttling }) => throttling === undefined).map(({ name }) => name);
  if (unset.length === 0) return { status: 'ok', detail: 'Every site names its own' };
  return {
    status: 'warn',
    detail:
      `Each request of ${listSome(unset)} is delayed alike, which misjudges changes to how a page loads. ` +
      'Set "throttling": "connection" on the site, and check its timing budgets against the new numbers. "request" keeps the old ones.',
  };
}

async function checkNoise(services: Services, signal: AbortSignal): Promise<CheckResult> {
  const snapshot = snapshotOf([['/index.html', await services.blobs.put(Buffer.from(NOISE_PAGE))]]);
  const target = {
    path: '/',
    profile: BUILT_IN_PROFILES.mobile,
    samples: NOISE_LOADS,
    settings: DEFAULT_SETTINGS,
  };
  const siteVersion = { url: parseSiteUrl(PLACEHOLDER_ORIGIN), snapshot, commit: null };
  const samples = await new Sampler(services, signal).samples({ target, siteVersion }, NOISE_LOADS, false);
  const values = valuesOf(samples, 'lcp');
  if (values.length < NOISE_LOADS)
    throw new Error('The browser draws no text. Install a font, such as fonts-liberation.');
  const spread = Math.max(...values) - Math.min(...values);
  const detail = `${NOISE_LOADS} loads of one page: LCP ${formatMs(median(values))}, ${formatMs(spread)} from lowest to highest`;
  if (spread <= TOLERABLE_SPREAD_MS) return { status: 'ok', detail };
  return {
    status: 'warn',
    detail: `${detail}. Small changes will take more loads to confirm; a quieter machine helps.`,
  };
}
