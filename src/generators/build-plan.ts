import { resolve } from 'node:path';
import type { BuildOptions } from '../config/schema/config.js';
import { Failure } from '../errors.js';
import { detectGenerator } from './detect.js';

/** How to build one checkout: the config's options, with defaults from the detected generator. */
export interface BuildPlan {
  dir: string;
  install: string | null;
  command: string | null;
  /** Absolute. */
  output: string;
  /** Whether the output folder may be emptied; null: not known. */
  clean: boolean | null;
  /** The production URL in the generator's own config. */
  url: string | null;
  timeoutMs: number;
  env: Record<string, string>;
}

export function planBuild(options: BuildOptions, dir: string): BuildPlan {
  const found = detectGenerator(dir);
  const command = options.command === undefined ? (found?.command ?? null) : options.command;
  // The folder of a plain HTML site is no default for a custom command's output.
  const generator = found?.command === null && command !== null ? null : found;
  const output = options.output ?? generator?.output;
  if (output === undefined) {
    throw new Failure(
      'unknown-generator',
      `No known site generator and no index.html were found in ${dir}. Set "build.command" and "build.output".`,
    );
  }
  const isGeneratorOutput = generator !== null && resolve(dir, output) === resolve(dir, generator.output);
  return {
    dir,
    install: options.install !== undefined ? options.install : command && (generator?.install ?? null),
    command,
    output: resolve(dir, output),
    clean: options.clean ?? (isGeneratorOutput ? !generator.keepOutput : null),
    url: generator?.url ?? null,
    timeoutMs: options.timeout,
    env: options.env,
  };
}
