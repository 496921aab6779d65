import picomatch from 'picomatch';

/**
 * Whether a request's address matches a glob. One that starts with "/" is over the path, on any host.
 * The query counts only if the glob has a "?", which stands for itself.
 */
export function matchesUrl(glob: string, url: URL): boolean {
  const subject =
    (glob.startsWith('/') ? '' : url.origin) + url.pathname + (glob.includes('?') ? url.search : '');
  const pattern = glob
    .replace(/[^\x21-\x7e]+/gu, encodeURI)
    .replace(/[.+?^$()|[\]\\]/g, '\\$&')
    .replace(/\{([^{}]*)\}/g, (_, choices: string) => `(${choices.replaceAll(',', '|')})`)
    .replace(/[{}]/g, '\\$&')
    .replace(/\*\*\/|\*+/g, (stars) => (stars === '*' ? '[^/]*' : stars.endsWith('/') ? '(.*/)?' : '.*'));
  return new RegExp(`^${pattern}$`).test(subject);
}

/** A glob without a port matches every port. */
export function matchesHost(glob: string, { host, hostname }: URL): boolean {
  return [host, hostname].some((name) => name === glob || picomatch.isMatch(name, glob, { nocase: true }));
}
