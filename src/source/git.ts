import { execa } from 'execa';
import {
  describeOutcome,
  runProcess,
  type ProcessOptions,
  type ProcessOutcome,
} from '../build/run-process.js';
import { Failure } from '../runtime/errors.js';
import { printable } from '../util/text.js';

export interface GitOptions {
  cwd: string;
  signal: AbortSignal;
  /** Passed in the environment, so that credentials stay out of process listings and of .git/config. */
  config?: Record<string, string>;
  env?: NodeJS.ProcessEnv;
  timeoutMs?: number;
}

export interface Commit {
  sha: string;
  subject: string;
  author: string;
}

// Set when vitalsd is started from a git hook; they would point every command at that repository.
const LOCATION_VARIABLES =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE|PREFIX|QUARANTINE_PATH)$/;

/** How git says that the remote lacks a ref or a commit. */
export const NO_SUCH_REF = /couldn't find remote ref|not our ref|unadvertised object|no such remote ref/i;

const QUERIES = new Set([
  'cat-file',
  'config',
  'diff-tree',
  'for-each-ref',
  'log',
  'ls-tree',
  'merge-base',
  'remote',
  'rev-list',
  'rev-parse',
  'show-ref',
  'symbolic-ref',
]);

/** A git command failed, so nothing can be concluded about the repository. */
export class GitFailure extends Failure {
  constructor(
    code: string,
    message: string,
    /** null if git did not start, or did not exit by itself. */
    readonly exitCode: number | null,
    readonly stderr: string,
  ) {
    super(code, message);
  }
}

/** Runs git, which can never prompt, and returns its output. */
export async function git(args: readonly string[], options: GitOptions): Promise<string> {
  const { cwd, signal, timeoutMs = 15 * 60_000 } = options;
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const outcome = await (QUERIES.has(args[0] ?? '') ? runQuery : runProcess)({
    command: ['git', ...args],
    cwd,
    env: environment(options),
    timeoutMs,
    signal,
    onData: (stream, chunk) => output[stream].push(chunk),
  });
  const problem = describeOutcome(outcome, timeoutMs);
  if (problem === null) return Buffer.concat(output.stdout).toString().trimEnd();
  // A submodule's address has the origin's credentials, such as a job's token, which the config does not name.
  const stderr = printable(Buffer.concat(output.stderr).toString())
    .replace(/(https?:\/\/)[^\s/]+@/g, '$1')
    .trim();
  const exitCode = outcome.kind === 'exited' ? outcome.code : null;
  const [, untrusted] = /--add safe\.directory (.+)$/m.exec(stderr) ?? [];
  if (untrusted !== undefined) {
    const message =
      `git refuses ${untrusted} for dubious ownership: it belongs to another user. ` +
      `Run vitalsd as that user, or trust the folder with: git config --global --add safe.directory ${untrusted}`;
    throw new GitFailure('untrusted-repository', message, exitCode, stderr);
  }
  const detail = stderr && `: ${stderr.replace(/\s*\n\s*/g, ' ').slice(-1000)}`;
  const remedy = outcome.kind === 'not-started' ? '. Install git.' : '';
  throw new GitFailure('git-failed', `git ${args[0]} ${problem}${detail}${remedy}`, exitCode, stderr);
}

/** A query starts no other program and soon ends by itself, so it can do without the guard, which doubles its cost. */
async function runQuery({
  command,
  signal,
  timeoutMs,
  onData,
  ...options
}: ProcessOptions & { command: readonly string[] }): Promise<ProcessOutcome> {
  const [file = '', ...args] = command;
  const result = await execa(file, args, {
    ...options,
    extendEnv: false,
    stdin: 'ignore',
    encoding: 'buffer',
    cancelSignal: signal,
    timeout: timeoutMs,
    reject: false,
  });
  signal.throwIfAborted();
  for (const stream of ['stdout', 'stderr'] as const) onData(stream, Buffer.from(result[stream] ?? []));
  if (result.timedOut) return { kind: 'timed-out' };
  if (result.signal) return { kind: 'killed', signal: result.signal };
  if (result.exitCode === undefined)
    return { kind: 'not-started', reason: result.originalMessage ?? 'unknown' };
  return { kind: 'exited', code: result.exitCode };
}

/** For questions that git answers with "no" by a silent exit code 1, which gives null. Any other failure is thrown. */
export async function askGit(args: readonly string[], options: GitOptions): Promise<string | null> {
  try {
    return await git(args, options);
  } catch (error) {
    if (error instanceof GitFailure && error.exitCode === 1 && !/^(error|fatal):/m.test(error.stderr))
      return null;
    throw error;
  }
}

/** The commit that a ref names; null if it names none. */
export async function readCommit(ref: string, options: GitOptions): Promise<Commit | null> {
  const name = `${ref}^{commit}`;
  const format = '--format=%H%x00%s%x00%an';
  const line = await git(
    ['log', '-1', '--no-show-signature', format, '--end-of-options', name, '--'],
    options,
  ).catch(async (error: unknown) => {
    // `git log` fails in the same way for an unknown ref and for a fault.
    if ((await askGit(['rev-parse', '--verify', '--quiet', '--end-of-options', name], options)) === null)
      return null;
    throw error;
  });
  if (line === null) return null;
  const [sha = '', subject = '', author = ''] = line.split('\0');
  return { sha, subject: printable(subject).slice(0, 500), author: printable(author) };
}

function environment({ config = {}, env }: GitOptions): NodeJS.ProcessEnv {
  const result = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !LOCATION_VARIABLES.test(name)),
  );
  let count = Number(result.GIT_CONFIG_COUNT ?? 0);
  for (const [key, value] of Object.entries(config)) {
    result[`GIT_CONFIG_KEY_${count}`] = key;
    result[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return {
    ...result,
    ...env,
    GIT_CONFIG_COUNT: String(count),
    // Its messages are matched in English.
    LANGUAGE: 'en',
    GIT_TERMINAL_PROMPT: '0',
    GIT_ASKPASS: '',
    SSH_ASKPASS_REQUIRE: 'never',
    GCM_INTERACTIVE: 'never',
    // Looking at the user's repository must not take the lock that their own git needs.
    GIT_OPTIONAL_LOCKS: '0',
  };
}
