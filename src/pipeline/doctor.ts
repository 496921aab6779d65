import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import type { Config } from '../config/load.js';
import type { Site } from '../config/site.js';
import { messageOf } from '../runtime/errors.js';
import { planBuild } from '../generators/build-plan.js';
import { inspectFolder } from '../source/folder.js';
import { git, GitFailure } from '../source/git.js';
import { listBranches } from '../source/remote.js';
import { openStore } from '../store/store.js';
import type { Outputs } from './events.js';
import { checkConcurrency, checkNoise, loadsToTry, type CheckResult } from './measure/machine-checks.js';
import { withTempServices } from './services.js';

export interface Check extends CheckResult {
  name: string;
}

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
  if (!noise) return checks;
  checks.push({ name: 'noise', ...noise });
  const count = loadsToTry(config.browser.concurrency);
  if (count > 1) await check('concurrency', () => checkConcurrency(config, count, outputs, signal));
  return checks;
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
