import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The programs that the tests need, each with the Debian packages that provide it.
 * @type {Record<string, string>}
 */
export const TEST_TOOLS = {
  git: 'git',
  'git-lfs': 'git-lfs',
  sshd: 'openssh-server openssh-client',
  ps: 'procps',
  prlimit: 'util-linux',
  'chromium-headless-shell': 'chromium-headless-shell fonts-liberation',
  promtool: 'prometheus',
  'redis-server': 'redis-server',
  pdftotext: 'poppler-utils',
  'prometheus-alertmanager': 'prometheus-alertmanager',
  'docker-compose': 'docker-compose',
};

/** @type {Record<string, string>} */
export const GENERATOR_TOOLS = {
  hugo: 'hugo',
  mkdocs: 'mkdocs',
  jekyll: 'jekyll ruby-jekyll-github-metadata',
  pelican: 'pelican',
  'sphinx-build': 'python3-sphinx',
  chromium: 'chromium',
  buildah: 'buildah',
  mmdebstrap: 'mmdebstrap',
};

/**
 * @param {string} program
 * @returns {boolean}
 */
export function isInstalled(program) {
  return [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'].some((folder) =>
    existsSync(join(folder, program)),
  );
}

/**
 * @param {string[]} programs
 * @returns {string}
 */
export function installCommand(programs) {
  const packages = programs.map((program) => TEST_TOOLS[program] ?? GENERATOR_TOOLS[program]);
  return `apt-get install -y --no-install-recommends ${packages.join(' ')}`;
}
