import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { tracked } from '../support/leftovers.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { withoutBrowser } from '../support/programs.js';
import { repository } from '../support/repository.js';

/** Freezes the first program that has `word` in its command line, and dies before the spawn returns. */
const onSpawn = (word) => `
  const { prototype } = require('node:child_process').ChildProcess;
  const { spawn } = prototype;
  prototype.spawn = function (options) {
    const result = spawn.call(this, options);
    if (!options.args.join(' ').includes(${JSON.stringify(word)})) return result;
    process.kill(this.pid, 'SIGSTOP');
    process.kill(process.pid, 'SIGKILL');
  };`;

const ON_TEMP_FOLDER = `
  const { promises, readdirSync } = require('node:fs');
  for (const name of ['mkdir', 'mkdtemp']) {
    const make = promises[name];
    promises[name] = (...args) =>
      make(...args).finally(() => readdirSync(process.env.TMPDIR).length && process.kill(process.pid, 'SIGKILL'));
  }
  require('node:module').syncBuiltinESMExports();`;

/** Runs a command that `preload` kills, and waits until it has left nothing behind. */
async function diesCleanly(args, files, preload, env = {}) {
  const dir = folder({ ...files, 'die.cjs': preload });
  const own = tracked();
  const { signal } = await vitalsd(args, dir, {
    ...own.env,
    ...env,
    NODE_OPTIONS: `--require ${join(dir, 'die.cjs')}`,
  });
  expect(signal).toBe('SIGKILL');
  await own.gone();
}

needs('browser', 'git')('a run that is killed', () => {
  it.runIf(process.platform === 'linux').each([
    ['starts git', onSpawn('fetch')],
    ['starts the build', onSpawn(COPY_BUILD.command)],
    ['starts the browser', onSpawn('--user-data-dir')],
    ['makes a temp folder', ON_TEMP_FOLDER],
  ])('in the instant that it %s leaves nothing behind', async (_moment, preload) => {
    const site = { source: { git: repository({ 'src/index.html': html() }).dir }, build: COPY_BUILD };
    await diesCleanly(['run'], { 'config.json': configOf(site) }, preload);
  });
});

it.runIf(process.platform === 'linux' && process.arch === 'x64')(
  'leaves nothing in the cache when it is killed as it unpacks the bundled browser',
  async () => {
    const noBrowser = withoutBrowser('grep', 'rm', 'sleep');
    await diesCleanly(['audit', '.'], { 'index.html': html() }, onSpawn('--eval'), noBrowser);
    await expect.poll(() => readdirSync(join(noBrowser.XDG_CACHE_HOME, 'vitalsd'))).toEqual([]);
  },
);
