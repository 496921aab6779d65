import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import which from 'which';
import { folder } from './files.js';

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

export function isRunning(pid) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).startsWith('Z');
  } catch {
    return false;
  }
}

/** An environment with these programs alone, and so with no browser. */
export function withoutBrowser(...programs) {
  const bin = folder();
  for (const name of programs) symlinkSync(which.sync(name), join(bin, name));
  return { PATH: bin, XDG_CACHE_HOME: folder(), CHROME_PATH: '', PUPPETEER_EXECUTABLE_PATH: '' };
}
