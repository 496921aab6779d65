import { expect } from 'vitest';
import { folder, read, write } from './files.js';

/** A build command that copies `src` to `out` and, like many generators, never deletes anything. */
export const COPY_BUILD = { command: 'mkdir -p out && cp -R src/. out', output: 'out' };

/** A site whose build fails, so that its runs need no browser. */
export const failing = (build = {}) => ({
  source: { path: folder() },
  build: { command: 'false', output: 'out', ...build },
});

/** A build that prints "waiting-2", and runs `then` once the test opens it. */
export function gated(then = COPY_BUILD.command) {
  const dir = folder({ pid: '' });
  // The sum tells the output from the command, which is logged too.
  const command = `echo $$ > ${dir}/pid; echo waiting-$((1+1)); until [ -e ${dir}/go ]; do sleep 0.05; done; ${then}`;
  return {
    build: { ...COPY_BUILD, command },
    open: () => write(dir, { go: '' }),
    /** Waits until the build has begun, and gives its process id. */
    async reached() {
      await expect.poll(() => read(dir, 'pid')).toMatch(/\d\n/);
      return Number(read(dir, 'pid'));
    },
  };
}
