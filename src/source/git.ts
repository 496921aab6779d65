import { describeOutcome, runProcess } from '../build/run-process.js';
import { Failure } from '../errors.js';
import { printable } from '../text.js';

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

/** Runs git, which can never prompt, and returns its output. */
export async function git(args: readonly string[], options: GitOptions): Promise<string> {
  const { cwd, signal, timeoutMs = 15 * 60_000 } = options;
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const outcome = await runProcess({
    command: ['git', ...args],
    cwd,
    env: environment(options),
    timeoutMs,
    signal,
    onData: (stream, chunk) => output[stream].push(chunk),
  });
  const problem = describeOutcome(outcome, timeoutMs);
  if (problem === null) return Buffer.concat(output.stdout).toString().trimEnd();
  const said = printable(Buffer.concat(output.stderr).toString())
    .trim()
    .replace(/\s*\n\s*/g, ' ');
  throw new Failure('git-failed', `git ${args[0]} ${problem}${said && `: ${said.slice(-1000)}`}`);
}

/** For questions whose "no" is a failing exit code. */
export async function tryGit(args: readonly string[], options: GitOptions): Promise<string | null> {
  try {
    return await git(args, options);
  } catch (error) {
    if (error instanceof Failure) return null;
    throw error;
  }
}

export async function readCommit(ref: string, options: GitOptions): Promise<Commit | null> {
  const format = '--format=%H%x00%s%x00%an';
  const line = await tryGit(
    ['log', '-1', '--no-show-signature', format, '--end-of-options', `${ref}^{commit}`, '--'],
    options,
  );
  const [sha, subject = '', author = ''] = line?.split('\0') ?? [];
  return sha ? { sha, subject: printable(subject).slice(0, 500), author: printable(author) } : null;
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
    GIT_TERMINAL_PROMPT: '0',
    GIT_ASKPASS: '',
    SSH_ASKPASS_REQUIRE: 'never',
    GCM_INTERACTIVE: 'never',
    // Looking at the user's repository must not take the lock that their own git needs.
    GIT_OPTIONAL_LOCKS: '0',
  };
}
