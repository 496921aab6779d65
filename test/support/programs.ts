import { once } from 'node:events';
import { createServer } from 'node:net';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs a program for the length of a test. */
export function background(program, args, cwd) {
  const child = execa(program, args, { cwd, reject: false, all: true });
  let output = '';
  child.all.on('data', (chunk) => (output += chunk));
  const stop = async () => {
    child.kill('SIGKILL');
    await child;
  };
  onTestFinished(stop);
  return { stop, output: () => output };
}
