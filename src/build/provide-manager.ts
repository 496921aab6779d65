import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Failure } from '../runtime/errors.js';
import { makeTempFolder } from '../runtime/exit-cleanup.js';
import type { BuildPlan } from '../generators/build-plan.js';
import { readNodePackage } from '../generators/package-manager.js';
import { userCacheDir } from '../util/paths.js';
import { printable } from '../util/text.js';
import { buildEnvironment } from './environment.js';
import { describeOutcome, runProcess } from './run-process.js';

/**
 * Installs the project's package manager into our cache, if the machine lacks it or has another version than the pinned one.
 * Returns the folder to put on PATH; null if the machine's own will do.
 */
export async function provideManager(
  plan: BuildPlan,
  signal: AbortSignal,
  log: (text: string) => void,
): Promise<string | null> {
  const { name, pinned, spec } = readNodePackage(plan.dir).manager;
  if (name === 'npm' || !new RegExp(`\\b${name}x?\\b`).test(`${plan.install} ${plan.command}`)) return null;
  const run = async (
    command: [string, ...string[]],
    cwd: string,
  ): Promise<{ problem: string | null; output: string }> => {
    let output = '';
    const { timeoutMs } = plan;
    const outcome = await runProcess({
      command,
      cwd,
      env: buildEnvironment(plan.dir, plan.env),
      timeoutMs,
      signal,
      onData: (_, chunk) => (output += chunk.toString()),
    });
    return { problem: describeOutcome(outcome, timeoutMs), output: printable(output).trim() };
  };
  const own = await run([name, '--version'], plan.dir);
  if (own.problem === null && (pinned === null || own.output.split('\n').includes(pinned))) return null;

  const tools = await toolsFolder();
  const folder = join(tools, spec.replace(/[^\w.-]+/g, '-').replace(/^-/, ''));
  const bin = join(folder, 'node_modules', '.bin');
  if (existsSync(bin)) return bin;
  log(`Installing ${spec}, which the project uses`);
  const partial = await makeTempFolder(tools);
  try {
    // Bun's package is a placeholder until its install script has run, which npm 12 does only if it is allowed.
    await writeFile(join(partial.path, 'package.json'), JSON.stringify({ allowScripts: { [name]: true } }));
    const { problem, output } = await run(
      ['npm', 'install', '--prefix', partial.path, '--no-audit', '--no-fund', '--loglevel=error', spec],
      partial.path,
    );
    // Another process may have installed it meanwhile.
    if (problem === null)
      return await rename(partial.path, folder).then(
        () => bin,
        () => bin,
      );
    const message = `${spec} could not be installed: npm ${problem} (${output.split('\n').slice(0, 3).join(' ')}).`;
    if (own.problem !== null)
      throw new Failure('install-failed', `${message} Install it with "npm install --global ${spec}".`);
    log(`${message} The machine's own ${name} is used.`);
    return null;
  } finally {
    await partial.remove();
  }
}

/** A container may have no home. */
async function toolsFolder(): Promise<string> {
  const preferred = join(userCacheDir(), 'tools');
  return mkdir(preferred, { recursive: true }).then(
    () => preferred,
    async () => (await makeTempFolder(tmpdir())).path,
  );
}
