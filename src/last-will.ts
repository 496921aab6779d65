// Clean-up that happens even when this process is killed. A small shell waits on a pipe from us, which the
// kernel closes when we die, and then carries the will out.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';

export type CallOff = () => void;

export interface TempFolder {
  path: string;
  remove: () => Promise<void>;
}

const KILL_GROUP = 'kill -KILL "-$1"';
const KILL_MARKED =
  'for file in $(grep -lsF -- "$2" /proc/[0-9]*/environ); do file=${file#/proc/}; kill -KILL "${file%/*}"; done';

/** Kills a process group when we die, and on Linux all that have `mark` in their environment. */
export function killOnDeath(group: number, mark?: string): CallOff {
  return mark === undefined
    ? leaveWill(KILL_GROUP, String(group))
    : leaveWill(`${KILL_GROUP}; ${KILL_MARKED}`, String(group), mark);
}

/** A private folder that does not outlive this process. */
export async function makeTempFolder(): Promise<TempFolder> {
  const path = await mkdtemp(join(tmpdir(), 'vitalsd-'));
  // Those that write to it are given a moment to die first.
  const callOff = leaveWill('sleep 1; rm -rf -- "$1"', path);
  return { path, remove: () => rm(path, { recursive: true, force: true, maxRetries: 5 }).finally(callOff) };
}

function leaveWill(script: string, ...args: string[]): CallOff {
  if (process.platform === 'win32') return () => undefined;
  const executor = execa('/bin/sh', ['-c', `read _ || { ${script}; }`, 'vitalsd-will', ...args], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    reject: false,
  });
  return () => void (executor.stdin.writable && executor.stdin.end('\n'));
}
