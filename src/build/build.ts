import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { BuildPlan } from '../config/build-plan.js';
import { Failure } from '../errors.js';
import { printable } from '../text.js';
import { buildEnvironment } from './environment.js';
import { installKey } from './install-key.js';
import { LineSplitter } from './lines.js';
import { describeOutcome, runProcess, type Stream } from './run-process.js';
import { clearOutput, type Ledger, type OutputFacts } from './stale-output.js';

export interface BuildRequest {
  plan: BuildPlan;
  /** The top of the repository, or the site's folder without one. */
  root: string;
  output: OutputFacts;
  /** Where to keep what one build of this folder tells the next. */
  stateFile: string;
  signal: AbortSignal;
  onLine: (stream: Stream, text: string) => void;
  /** Wraps each command, to announce and time it. */
  step: (name: 'install' | 'build', work: () => Promise<void>) => Promise<void>;
}

interface BuildState {
  installed?: string;
  ledger?: Ledger;
}

/** Installs if needed, then builds. Throws a Failure when a command fails. */
export async function build(request: BuildRequest): Promise<void> {
  const { plan, root, stateFile, step } = request;
  const { install, command } = plan;
  const state = await readState(stateFile);

  if (install !== null && state.installed !== installKey(plan, root)) {
    // An install that is cut short must run again.
    state.installed = undefined;
    await writeState(stateFile, state);
    await step('install', () => runCommand('install', install, request));
    state.installed = installKey(plan, root);
    await writeState(stateFile, state);
  }
  if (command === null) return;

  const newLedger = await clearOutput(plan, request.output, state.ledger ?? {});
  try {
    await step('build', () => runCommand('build', command, request));
  } finally {
    await writeState(stateFile, { ...state, ledger: await newLedger() });
  }
}

async function runCommand(
  name: 'install' | 'build',
  command: string,
  { plan, signal, onLine }: BuildRequest,
): Promise<void> {
  const splitter = (stream: Stream): LineSplitter =>
    new LineSplitter((line) => onLine(stream, printable(line)));
  const splitters = { stdout: splitter('stdout'), stderr: splitter('stderr') };
  const outcome = await runProcess({
    command,
    cwd: plan.dir,
    env: buildEnvironment(plan.dir, plan.env),
    timeoutMs: plan.timeoutMs,
    signal,
    onData: (stream, chunk) => splitters[stream].write(chunk),
  });
  splitters.stdout.end();
  splitters.stderr.end();

  const problem = describeOutcome(outcome, plan.timeoutMs);
  if (problem === null) return;
  const message = `The ${name} command "${command}" ${problem}.`;
  if (outcome.kind === 'timed-out') {
    throw new Failure(`${name}-timeout`, `${message} If it needs longer, raise "build.timeout".`);
  }
  throw new Failure(`${name}-failed`, message);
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
