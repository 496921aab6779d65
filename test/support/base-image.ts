import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

/**
 * Makes a stand-in for the official Node image, without an image registry: Debian from this machine's mirror, and Node
 * from conda-forge. uv and Poetry come from there too, so that the Dockerfile needs no PyPI.
 */
export async function makeBaseImage(buildah, dir, name) {
  const container = (await buildah('from', 'scratch')).stdout;
  const root = (await buildah('mount', container)).stdout;
  const tools = ['nodejs=24', 'uv', 'poetry'];
  const conda = '--yes --quiet --always-copy --override-channels --channel conda-forge'.split(' ');
  await Promise.all([
    execa('mmdebstrap', ['--variant=apt', '--dpkgopt=force-unsafe-io', 'bookworm', root]),
    execa('micromamba', [
      'create',
      '--prefix',
      join(dir, 'tools'),
      '--relocate-prefix',
      '/opt/tools',
      ...conda,
      ...tools,
    ]),
  ]);
  await execa('mv', [join(dir, 'tools'), join(root, 'opt')]);
  await execa('useradd', ['--root', root, '--uid', '1000', '--create-home', 'node']);
  // The registry is reached as this machine reaches it.
  const env = {
    PATH: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin:/opt/tools/bin',
    npm_config_registry: (await execa('npm', ['config', 'get', 'registry'])).stdout,
  };
  if (process.env.NODE_EXTRA_CA_CERTS) {
    env.NODE_EXTRA_CA_CERTS = '/opt/certificates.pem';
    cpSync(process.env.NODE_EXTRA_CA_CERTS, join(root, env.NODE_EXTRA_CA_CERTS), { dereference: true });
  }
  await buildah('config', ...Object.entries(env).map((pair) => `--env=${pair.join('=')}`), container);
  await buildah('commit', '--rm', container, name);
}
