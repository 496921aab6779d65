import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { configOf, vitalsd } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { withoutBrowser } from '../support/programs.js';

const QUICK_FLAGS = ['--profile', 'unthrottled', '--samples', '1', '--no-sandbox'];

describe('usage', () => {
  it('has help for every command, with examples', async () => {
    const { stdout, exitCode } = await vitalsd(['--help'], folder());
    expect([exitCode, stdout]).toEqual([0, expect.stringContaining('Exit codes')]);
    for (const command of [
      'init',
      'serve',
      'run',
      'audit',
      'compare',
      'bisect',
      'accept',
      'login',
      'worker',
      'doctor',
    ]) {
      expect((await vitalsd([command, '--help'], folder())).stdout).toContain(
        `Examples:\n  vitalsd ${command}`,
      );
    }
  });

  it.each([
    [['rnu'], 'Did you mean run?'],
    [['run'], 'vitalsd init'],
    [['run', '--config', 'typo.json'], 'sites[0].sorce: unknown key. Did you mean "source"?'],
    [['run', '--config', 'two.json'], 'Choose one with --site: a, b'],
    [['audit', 'nowhere'], '"nowhere" is not a folder'],
    [['audit', '.', '--samples', '0'], 'whole number from 1 to 50'],
    [['audit', '.', '--profile', 'destkop'], 'Did you mean "desktop"?'],
    [['audit', '.', '--throttling', 'request'], '"request" was removed'],
    [['init'], 'No known site generator'],
  ])('%j exits with 2', async (args, message) => {
    const source = { path: '.' };
    const dir = folder({
      'typo.json': { sites: [{ name: 'a', sorce: source }] },
      'two.json': {
        sites: [
          { name: 'a', source },
          { name: 'b', source },
        ],
      },
    });
    expect(await vitalsd(args, dir)).toMatchObject({
      exitCode: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  it('init writes what it detects, and replaces a config only with --force', async () => {
    const dir = folder({ 'My Döcs/mkdocs.yml': 'site_name: A\nsite_url: https://a.example/docs/' });
    expect((await vitalsd(['init', 'My Döcs'], dir)).stdout).toContain('Found MkDocs');
    expect(JSON.parse(read(dir, 'My Döcs/vitalsd.config.json')).sites).toEqual([
      {
        name: 'My-Docs',
        source: { path: '.' },
        build: { command: 'mkdocs build', output: 'site' },
        url: 'https://a.example/docs/',
      },
    ]);
    expect((await vitalsd(['init', 'My Döcs'], dir)).exitCode).toBe(2);
    expect((await vitalsd(['init', 'My Döcs', '--force'], dir)).exitCode).toBe(0);
  });
});

needs('browser')('a command', () => {
  it('init, then run, prints a table', async () => {
    const dir = folder({ 'index.html': html(), 'about.html': html() });
    await vitalsd(['init'], dir);
    const { stdout, exitCode } = await vitalsd(['run', ...QUICK_FLAGS], dir);
    expect(stdout).toMatch(/^\/about\.html +unthrottled +[\d,]+ ms +[\d,]+ ms +0\.000 /m);
    expect([exitCode, stdout]).toEqual([
      0,
      expect.stringContaining('PASS  2 pages measured; nothing was compared'),
    ]);
  });

  it('run exits with 1 for a broken budget and 3 for a failed build', async () => {
    const site = { source: { path: '.' }, budgets: [{ requests: { total: 0 } }] };
    const dir = folder({ 'index.html': html(), 'config.json': configOf(site) });
    expect(await vitalsd(['run'], dir)).toMatchObject({
      exitCode: 1,
      stdout: expect.stringContaining('total requests: 1 is over the budget of 0'),
    });
    write(dir, {
      'config.json': configOf({ ...site, build: { command: 'echo broken; false', output: 'out' } }),
    });
    expect(await vitalsd(['run'], dir)).toMatchObject({
      exitCode: 3,
      stdout: expect.stringContaining('│ broken'),
    });
  });

  it('audit --json prints the report alone, logs as JSON, and leaves nothing behind', async () => {
    const dir = folder({ 'index.html': html(), 'a/index.html': html(), 'b/index.html': html() });
    const temp = folder();
    const { stdout, stderr } = await vitalsd(
      ['audit', '.', '--json', '--page', '/b/', '--page', 'a', ...QUICK_FLAGS],
      dir,
      { TMPDIR: temp },
    );
    expect(JSON.parse(stdout)).toMatchObject({
      version: 1,
      verdict: 'pass',
      commit: null,
      build: null,
      loads: 2,
      pages: [{ path: '/b/', comparison: null }, { path: '/a' }],
    });
    expect(stderr.split('\n').map((line) => JSON.parse(line).level)).toContain('info');
    expect([readdirSync(dir), readdirSync(temp)]).toEqual([['a', 'b', 'index.html'], []]);
  });

  it('doctor says what works and what does not', async () => {
    const dir = folder({ 'config.json': configOf({ source: { path: 'missing' } }) });
    const { stdout, exitCode } = await vitalsd(['doctor', '--json'], dir);
    const checks = Object.fromEntries(JSON.parse(stdout).checks.map((check) => [check.name, check]));
    expect(exitCode).toBe(3);
    expect(checks).toMatchObject({
      config: { status: 'ok' },
      'site site': { status: 'fail', detail: expect.stringContaining('does not exist') },
      browser: { status: 'ok', detail: expect.stringContaining('Chrome/') },
      noise: { detail: expect.stringMatching(/^6 loads of one page: LCP [\d,]+ ms/) },
    });
  });

  it.runIf(process.platform === 'linux' && process.arch === 'x64')(
    'uses the bundled browser where there is none',
    async () => {
      const env = { ...withoutBrowser('node'), TMPDIR: folder() };
      const { stdout } = await vitalsd(
        ['audit', '.', '--json', ...QUICK_FLAGS],
        folder({ 'index.html': html() }),
        env,
      );
      expect(JSON.parse(stdout)).toMatchObject({
        browser: expect.stringContaining('/147.'),
        pages: [{ lcp: { element: 'h1' } }],
      });
      expect(readdirSync(env.TMPDIR)).toEqual([]);
    },
  );
});
