import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { installKey } from './install-key.js';
import { removeLeftovers, untrackedPaths } from './leftovers.js';
import {
  clearOutput,
  inspectOutput,
  listBuiltFiles,
  type BuiltFiles,
  type OutputRequest,
} from './output/clear.js';
import { protectOutput, withBackupLock } from './output/protect.js';
import type { Notify } from './output/restore.js';
import { commandRunner, type CommandRequest } from './run-command.js';

export interface BuildRequest extends OutputRequest, CommandRequest {
  /** The site's folder in the data folder. */
  siteDir: string;
  /** Holds the `BuildState` of this folder between builds. */
  stateFile: string;
  /** Called when the user's files are restored or archived. */
  notify: Notify;
  /** Wraps each command, to announce and time it. */
  step: (name: 'install' | 'build', work: () => Promise<void>) => Promise<void>;
}

interface BuildState {
  installed?: string;
  /** In our checkout: the untracked paths after that install. */
  installedPaths?: string[];
  /** In the user's folder: the output folder did not exist until a build made it. */
  madeOutput?: string;
  /** What the last build wrote. The key's name is part of the stored format. */
  ledger?: BuiltFiles;
}

/**
 * Installs if needed, builds, and lets `collect` read the output. If any of them throws, an output folder of
 * the user's is restored.
 */
export function build<T>(request: BuildRequest, collect: () => Promise<T>): Promise<T> {
  return withBackupLock(request, () => installAndBuild(request, collect));
}

async function installAndBuild<T>(request: BuildRequest, collect: () => Promise<T>): Promise<T> {
  const { plan, root, ours, siteDir, stateFile, notify, step } = request;
  const { command } = plan;
  const state = await readState(stateFile);
  const isInstalled = state.installed === installKey(plan, root) && (!ours || state.installedPaths);
  const install = isInstalled ? null : plan.install;
  if (ours) await removeLeftovers(request, (plan.install !== null && state.installedPaths) || []);
  const old = command === null ? null : await inspectOutput(request, state.ledger ?? {});

  const work = async (): Promise<T> => {
    const runCommand = await commandRunner(request);
    if (install !== null) await runInstall(() => runCommand('install', install), request, state);
    if (command === null) return collect();
    if (old?.entries.length === 0) state.madeOutput = old.root;
    if (old) await clearOutput(old, state.madeOutput === old.root);
    const record = async (): Promise<void> =>
      writeState(stateFile, { ...state, ledger: old ? await listBuiltFiles(plan, old) : {} });
    await step('build', () => runCommand('build', command)).catch(async (error: unknown) => {
      // Our checkout is not restored, so the next build has to know what this one left.
      if (old?.ours) await record().catch(() => undefined);
      throw error;
    });
    if (old?.ours) return record().then(collect);
    const result = await collect();
    await record();
    return result;
  };
  if (!old || old.ours) return work();

  // The old output stays in place for as long as an install runs.
  const move = install === null ? old.stale : new Set<string>();
  return protectOutput({ ...old, siteDir, output: plan.output, move, notify }, work);
}

/** For a build that is run only to see where it writes. */
export async function prepareTrial(
  request: Pick<BuildRequest, 'plan' | 'root' | 'stateFile' | 'signal'>,
): Promise<void> {
  await removeLeftovers(request, (await readState(request.stateFile)).installedPaths ?? []);
}

async function runInstall(
  install: () => Promise<void>,
  request: BuildRequest,
  state: BuildState,
): Promise<void> {
  const { plan, root, stateFile, step } = request;
  // An install that is interrupted must run again.
  state.installed = undefined;
  await writeState(stateFile, state);
  await step('install', install);
  state.installed = installKey(plan, root);
  if (request.ours) state.installedPaths = await untrackedPaths(request);
  await writeState(stateFile, state);
}

async function readState(file: string): Promise<BuildState> {
  try {
    return JSON.parse(await readFile(file, 'utf8')) as BuildState;
  } catch {
    return {};
  }
}

async function writeState(file: string, state: BuildState): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, JSON.stringify(state));
}
