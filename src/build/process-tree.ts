import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { processIds, readProcessFile, statOf } from './proc.js';

const GRACE_MS = 3000;

export interface ProcessTree {
  /** The leader of a process group. */
  pid: number;
  /** An entry of their environment, which identifies processes that have left the group. */
  mark: string;
}

/** Asks every process of the tree to end, and kills those that still run after a grace period. */
export async function endTree(tree: ProcessTree): Promise<void> {
  if (process.platform === 'win32') {
    await execa('taskkill', ['/pid', String(tree.pid), '/t', '/f'], { reject: false });
    return;
  }
  const deadline = performance.now() + GRACE_MS;
  let alive = signalTree(tree, 'SIGTERM');
  while (alive && performance.now() < deadline) {
    await sleep(25);
    alive = signalTree(tree, 0);
  }
  // A search can miss a process that forks just then. A signal to the group cannot.
  send(-tree.pid, 'SIGKILL');
  if (alive) signalTree(tree, 'SIGKILL');
}

/** Whether any process received the signal. */
function signalTree(tree: ProcessTree, signal: NodeJS.Signals | 0): boolean {
  const targets = process.platform === 'linux' ? membersOf(tree) : [-tree.pid];
  return targets.filter((pid) => send(pid, signal)).length > 0;
}

function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

function membersOf({ pid, mark }: ProcessTree): number[] {
  return processIds().filter((id) => {
    const stat = statOf(id);
    // In a container without an init process, nothing reaps zombies.
    return stat && !stat.isZombie && (stat.group === pid || readProcessFile(id, 'environ').includes(mark));
  });
}
