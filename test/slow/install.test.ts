import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';

async function packed() {
  const dir = folder();
  const { stdout } = await execa('npm', ['pack', '--silent', '--pack-destination', dir], { cwd: ROOT });
  return join(dir, stdout.split('\n').at(-1));
}

needs('browser', 'git')('the package', () => {
  it.each([
    ['npm pack', packed, [], 'node_modules/.bin'],
    ['a git URL, globally,', () => `git+${pathToFileURL(ROOT).href}`, ['--global'], 'bin'],
  ])('installs from %s and works outside the checkout', async (_name, source, flags, bins) => {
    const tools = folder({ 'package.json': { private: true } });
    await execa('npm', ['install', '--prefix', tools, ...flags, await source()], { cwd: tools });
    const site = execa({ cwd: folder({ 'index.html': html() }) });
    const bin = join(tools, bins, 'vitalsd');
    await site(bin, ['init']);
    const report = JSON.parse((await site(bin, ['run', '--json', '--no-sandbox'])).stdout);
    expect(report).toMatchObject({
      verdict: 'pass',
      // A probe, a timed load, and the search for journeys.
      loads: 3,
      probes: 1,
      pages: [{ path: '/', lcp: { element: 'h1' } }],
    });
  });
});
