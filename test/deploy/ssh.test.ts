import { chmodSync, mkdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { configOf, ROOT, vitalsd } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { background } from '../support/programs.js';
import { repository } from '../support/repository.js';
import { freePort } from '../support/servers.js';

/** A repository behind a real sshd, and a project whose build fails, so that a run ends once it has the commit. */
async function overSsh() {
  const [dir, port, repo] = [folder(), await freePort(), repository({ a: '' })];
  for (const name of ['host', 'deploy'])
    await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, name)]);
  // As root, sshd needs the folder that its service would have made.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const settings = {
    ListenAddress: `127.0.0.1:${port}`,
    HostKey: `${dir}/host`,
    AuthorizedKeysFile: `${dir}/deploy.pub`,
    StrictModes: 'no',
    PasswordAuthentication: 'no',
    KbdInteractiveAuthentication: 'no',
    PidFile: 'none',
  };
  const sshd = background(
    '/usr/sbin/sshd',
    ['-D', '-e', '-f', '/dev/null', ...Object.entries(settings).map(([key, value]) => `-o${key}=${value}`)],
    dir,
  );
  await expect.poll(sshd.output).toContain('Server listening');
  const source = { git: `ssh://${userInfo().username}@127.0.0.1:${port}${repo.dir}` };
  return {
    project: folder({ 'config.json': configOf({ source, build: { command: 'false', output: 'out' } }) }),
    commit: repo.first,
    key: read(dir, 'deploy'),
    knownHosts: `[127.0.0.1]:${port} ${read(dir, 'host.pub')}`,
  };
}

needs('sshd')('an SSH source', () => {
  it("works with the systemd unit's environment, and names what is missing", async () => {
    const { project, commit, key, knownHosts } = await overSsh();
    const state = folder();
    const lines = read(ROOT, 'deploy/vitalsd.service').matchAll(/^Environment="?(\w+)=(.*?)"?$/gm);
    const env = Object.fromEntries(
      [...lines].map(([, name, value]) => [name, value.replaceAll('%S', state)]),
    );
    const runWith = async (files) => {
      write(state, files);
      return JSON.parse((await vitalsd(['run', '--json'], project, env)).stdout);
    };
    expect((await runWith({})).error.message).toContain('add it to known_hosts');
    expect((await runWith({ 'vitalsd/.ssh/known_hosts': knownHosts })).error.message).toContain(
      'install a deploy key',
    );
    chmodSync(join(write(state, { 'vitalsd/.ssh/id_ed25519': key }), 'vitalsd/.ssh/id_ed25519'), 0o600);
    expect(await runWith({})).toMatchObject({ commit, error: { code: 'build-failed' } });
  });

  it("works through the container's entrypoint, with a key that was saved carelessly", async () => {
    const { project, commit, key, knownHosts } = await overSsh();
    const mounted = folder({ key: key.trim().replaceAll('\n', '\r\n'), known_hosts: knownHosts });
    const { stdout } = await execa(
      join(ROOT, 'deploy/docker/entrypoint.sh'),
      [process.execPath, `${ROOT}dist/cli/main.js`, 'run', '--json'],
      {
        cwd: project,
        env: { VITALSD_TOKEN: 'token', VITALSD_SSH_DIR: mounted, TMPDIR: folder() },
        reject: false,
      },
    );
    expect(JSON.parse(stdout)).toMatchObject({ commit, error: { code: 'build-failed' } });
  });
});
