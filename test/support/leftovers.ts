import { readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { folder } from './files.js';
import { isRunning } from './programs.js';

/** A temp folder of its own for a daemon. All that it starts inherits the folder's name, and so can be found. */
export function tracked() {
  const dir = folder();
  const mentions = (pid, file) => {
    try {
      return readFileSync(`/proc/${pid}/${file}`).includes(dir);
    } catch {
      return false;
    }
  };
  const processes = () =>
    readdirSync('/proc').filter(
      (pid) => /^\d+$/.test(pid) && (mentions(pid, 'environ') || mentions(pid, 'cmdline')) && isRunning(pid),
    );
  // A test that fails must not leave them to the next one.
  onTestFinished(() => execa('kill', ['-KILL', ...processes()], { reject: false }));
  return {
    env: { TMPDIR: dir },
    processes,
    /** Waits until no process and no temporary file is left. */
    gone: () => expect.poll(() => [...processes(), ...readdirSync(dir)]).toEqual([]),
  };
}
