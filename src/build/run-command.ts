import { Failure } from '../runtime/errors.js';
import type { BuildPlan } from '../generators/build-plan.js';
import { printable } from '../util/text.js';
import { buildEnvironment } from './environment.js';
import { FailureExplainer } from './explain-failure.js';
import { LineSplitter } from './lines.js';
import { provideManager } from './provide-manager.js';
import { describeOutcome, runProcess, type Stream } from './run-process.js';
import type { Usage } from './usage-meter.js';

export interface CommandRequest {
  plan: BuildPlan;
  signal: AbortSignal;
  onLine: (stream: Stream, text: string) => void;
  /** Called with what the build command cost. */
  onUsage?: (usage: Usage) => void;
}

/** Throws a Failure that says why, if the command does not succeed. */
export type RunCommand = (name: 'install' | 'build', command: string) => Promise<void>;

/** Runs a plan's commands with the project's own package manager. */
export async function commandRunner({ plan, signal, onLine, onUsage }: CommandRequest): Promise<RunCommand> {
  const { dir: cwd, timeoutMs } = plan;
  const tools = await provideManager(plan, signal, (text) => onLine('stderr', text));
  const env = buildEnvironment(cwd, plan.env, process.env, tools);
  return async (name, command) => {
    const explainer = new FailureExplainer(cwd);
    const splitter = (stream: Stream): LineSplitter =>
      new LineSplitter((raw) => {
        const line = printable(raw);
        explainer.read(line);
        onLine(stream, line);
      });
    const splitters = { stdout: splitter('stdout'), stderr: splitter('stderr') };
    const outcome = await runProcess({
      command,
      cwd,
      env,
      timeoutMs,
      signal,
      onUsage: name === 'build' ? onUsage : undefined,
      onData: (stream, chunk) => splitters[stream].write(chunk),
    });
    splitters.stdout.end();
    splitters.stderr.end();

    const problem = describeOutcome(outcome, timeoutMs);
    if (problem === null) return;
    const message = `The ${name} command "${command}" ${problem}.`;
    if (outcome.kind === 'timed-out')
      throw new Failure(`${name}-timeout`, `${message} If it needs longer, raise "build.timeout".`);
    throw new Failure(
      `${name}-failed`,
      message + explainer.explain(outcome.kind === 'exited' ? outcome.code : null),
    );
  };
}
