import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { planBuild } from '../../src/generators/build-plan.js';
import { ROOT, writeFiles, type Files } from './workbench.js';

export interface BuiltSite {
  output: string;
  url: string;
}

const CACHE = join(ROOT, 'bench/.cache');

/** Builds one of the test sites with its real generator. The result is kept in bench/.cache. */
export async function realSite(
  generator: string,
  name = generator,
  extraFiles: Files = {},
): Promise<BuiltSite> {
  const dir = join(CACHE, name);
  cpSync(join(ROOT, 'test/slow/sites', generator), dir, { recursive: true });
  writeFiles(dir, extraFiles);
  const { install, command, output, url } = planBuild({ timeout: 0, env: {} }, dir);
  if (!existsSync(output)) {
    const shell = execa({
      shell: true,
      cwd: dir,
      preferLocal: true,
      env: { GATSBY_TELEMETRY_DISABLED: '1' },
    });
    for (const line of [install, command]) if (line !== null) await shell(line);
  }
  return { output, url: url ?? 'https://www.example.com/' };
}

/** Installs Lighthouse and Lighthouse CI if need be, and gives the path of one of their commands. */
export async function peer(name: 'lighthouse' | 'lhci'): Promise<string> {
  const program = join(ROOT, 'bench/node_modules/.bin', name);
  if (!existsSync(program))
    await execa('npm', ['install', '--ignore-scripts', '--no-package-lock'], { cwd: join(ROOT, 'bench') });
  return program;
}
