import { execa } from 'execa';
import { expect, it } from 'vitest';
import { configOf, ROOT } from '../support/cli.js';
import { folder, read } from '../support/files.js';

it("the start script needs no POSIX shell, and the daemon stops with npm's shell", async () => {
  const { start } = JSON.parse(read(ROOT, 'package.json')).scripts;
  expect(start).toMatch(/^node [\w/. ]+$/);
  const site = { source: { path: '.' }, build: { command: 'false', output: 'out' } };
  const config = `${folder({ 'config.json': configOf(site) })}/config.json`;
  const env = { npm_lifecycle_event: 'start', npm_package_name: 'vitalsd' };
  // With a second command, no shell replaces itself with the first.
  const shell = execa('sh', ['-c', `${start} --config "${config}"; true`], { cwd: ROOT, env, reject: false });
  let log = '';
  shell.stderr.on('data', (chunk) => (log += chunk));
  await expect.poll(() => log).toContain('Listening on');
  process.kill(shell.pid, 'SIGTERM');
  expect((await shell).stderr).toContain('Shutting down');
});
