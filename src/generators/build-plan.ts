import { resolve } from 'node:path';
import type { BuildOptions } from '../config/schema/config.js';
import { Failure, type Notice } from '../runtime/errors.js';
import { buildScriptOf, detectGenerator, mayBeStale } from './detect.js';
import { GENERATORS } from './generators.js';
import { readNodePackage } from './package-manager.js';
import { openProject } from './project.js';

/** How to build one checkout: the config's options, with defaults from the detected generator. */
export interface BuildPlan {
  dir: string;
  install: string | null;
  command: string | null;
  /** Absolute. */
  output: string;
  /** Absolute. Where the site is if `output` has no pages after the build. */
  otherOutputs: string[];
  /** Whether the output folder may be emptied; null: not known. */
  clean: boolean | null;
  /** The production URL in the generator's own config. */
  url: string | null;
  timeoutMs: number;
  env: Record<string, string>;
  warnings: Notice[];
  sourceMapHint: string | undefined;
}

/** `origin` is the address of the site's repository. */
export function planBuild(options: BuildOptions, dir: string, origin: string | null = null): BuildPlan {
  const found = detectGenerator(dir);
  const definition = GENERATORS.find(({ name }) => name === found?.generator);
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
  const usual = generator
    ? [generator.output, ...generator.otherOutputs].map((folder) => resolve(dir, folder))
    : [];
  const isGeneratorOutput = generator !== null && usual.includes(resolve(dir, output));
  // Only a "command" of null says that the files need no build.
  const isUnbuilt =
    options.command === undefined &&
    command === null &&
    (found ? found.notes.length > 0 : buildScriptOf(dir) !== null);
  return {
    dir,
    install: options.install !== undefined ? options.install : command && (generator?.install ?? null),
    command,
    output: resolve(dir, output),
    otherOutputs: isGeneratorOutput ? usual : [],
    clean: options.clean ?? (isGeneratorOutput ? !generator.keepOutput : null),
    url: generator?.url ?? null,
    timeoutMs: options.timeout,
    env: {
      ...generator?.env,
      ...definition?.envFor?.(openProject(dir, readNodePackage(dir), new Set()), origin),
      ...options.env,
    },
    sourceMapHint: definition?.sourceMapHint,
    warnings: isUnbuilt ? [{ code: 'not-built', message: mayBeStale(output) }] : [],
  };
}

/** For a build script whose output nothing names; null for any other project. Its `output` is not to be used. */
export function planTrialBuild(options: BuildOptions, dir: string): BuildPlan | null {
  if (options.output !== undefined || options.command !== undefined || detectGenerator(dir)) return null;
  const script = buildScriptOf(dir);
  return script && planBuild({ ...script, ...options, command: script.command, output: '.' }, dir);
}
