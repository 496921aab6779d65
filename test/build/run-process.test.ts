import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { runProcess } from '../../src/build/run-process.js';
import { folder, read } from '../support/files.js';
import { isRunning } from '../support/programs.js';
import { never } from '../support/services.js';

function start(command, options = {}) {
  const output = { stdout: '', stderr: '' };
  const onData = (stream, chunk) => (output[stream] += chunk);
  const done = runProcess({
    command,
    cwd: folder(),
    env: process.env,
    timeoutMs: 60_000,
    signal: never,
    onData,
    ...options,
  });
  return { output, done, pids: () => output.stdout.trim().split('\n').map(Number) };
}

it('gives both streams and the exit code', async () => {
  const { output, done } = start('echo out; echo err >&2; exit 7');
  expect(await done).toEqual({ kind: 'exited', code: 7 });
  expect(output).toEqual({ stdout: 'out\n', stderr: 'err\n' });
});

it('streams output while the command runs, and ends the whole tree on abort', async () => {
  const controller = new AbortController();
  const { done, pids, output } = start('sleep 300 & echo $!; wait', { signal: controller.signal });
  await expect.poll(() => output.stdout).toMatch(/\d+\n/);
  expect(isRunning(pids()[0])).toBe(true);
  controller.abort(new Error('stop'));
  await expect(done).rejects.toThrow('stop');
  expect(isRunning(pids()[0])).toBe(false);
});

it('kills a tree that ignores SIGTERM when it times out', async () => {
  const { done, pids } = start('trap "" TERM; echo $$; sleep 300 & echo $!; wait', { timeoutMs: 1500 });
  expect(await done).toEqual({ kind: 'timed-out' });
  expect(pids()).toHaveLength(2);
  await expect.poll(() => pids().filter(isRunning)).toEqual([]);
});

it.runIf(process.platform === 'linux')(
  'ends a grandchild that left the group and holds the pipes',
  async () => {
    const { done, pids } = start('setsid sleep 300 & echo $!; sleep 0.2');
    expect(await done).toEqual({ kind: 'exited', code: 0 });
    expect(isRunning(pids()[0])).toBe(false);
  },
);

it('ends a process that keeps moving to a new id', async () => {
  const cwd = folder({ hop: 'trap "" TERM; echo >> beats; sh hop &' });
  await start('sh hop; sleep 0.2', { cwd }).done;
  await sleep(100);
  const beats = read(cwd, 'beats');
  await sleep(300);
  expect(read(cwd, 'beats').length).toBe(beats.length);
});

it('says so when a program does not exist', async () => {
  expect(await start(['no-such-program-here']).done).toEqual({
    kind: 'not-started',
    reason: expect.stringContaining('ENOENT'),
  });
});
