import { delimiter, join } from 'node:path';

// What tools need in order to find themselves, their caches and the network. Anything else could be a secret.
const INHERITED = [
  /^(PATH|HOME|USER|LOGNAME|SHELL|TZ|LANG|LANGUAGE|LC_\w+|TMPDIR|TEMP|TMP|XDG_\w+_(HOME|DIR|DIRS))$/i,
  /^(SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PATHEXT|USERPROFILE|APPDATA|LOCALAPPDATA|PROGRAMDATA|PROGRAMFILES.*)$/i,
  /^((HTTPS?|NO|ALL)_PROXY|NODE_EXTRA_CA_CERTS|SSL_CERT_(FILE|DIR)|(CURL|REQUESTS)_CA_BUNDLE|GIT_SSL_CAINFO)$/i,
  /^npm_config_(registry|cache|userconfig|cafile|prefix|offline|prefer_offline)$/i,
  /^(NVM_DIR|VOLTA_HOME|PNPM_HOME|BUN_INSTALL|COREPACK_HOME|ASDF_(DATA_)?DIR|MISE_DATA_DIR|JAVA_HOME)$/,
  /^(PYENV_ROOT|VIRTUAL_ENV|RBENV_ROOT|GEM_(HOME|PATH)|GO(ROOT|PATH|CACHE|MODCACHE)|(CARGO|RUSTUP)_HOME)$/,
];

/** The environment of a build: the allowed variables of the daemon's, plus those in the config. `tools` comes first on PATH. */
export function buildEnvironment(
  dir: string,
  configured: Record<string, string>,
  own: NodeJS.ProcessEnv = process.env,
  tools: string | null = null,
): NodeJS.ProcessEnv {
  const env = Object.fromEntries(
    Object.entries(own).filter(([name]) => INHERITED.some((rule) => rule.test(name))),
  );
  const pathKey = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  return {
    ...env,
    [pathKey]: [tools, join(dir, 'node_modules', '.bin'), env[pathKey]].filter(Boolean).join(delimiter),
    CI: 'true',
    // Python buffers its output when it writes to a pipe.
    PYTHONUNBUFFERED: '1',
    ...configured,
  };
}
