import { escapeFilePath } from '../../model/site-url.js';
import { fillIn, pathMatcher, withQueryOf } from './path-pattern.js';
import { eachLine, readHeadersFile } from './rule-files.js';
import type { Deployment, Platform, Redirect } from './rules.js';

/** A rule applies even where a file has the path. Without a `404.html`, the site is taken for a single-page app. */
export const cloudflarePages: Platform = (deployment) => {
  const redirects: Redirect[] = [];
  const refused = eachLine(deployment, '_redirects', (line) => {
    const redirect = parseLine(line);
    return redirect && redirects.push(redirect);
  });
  const { headers, ignored } = readHeadersFile(deployment);
  const hasWorker = ['/_worker.js', '/_worker.js/index.js'].some(deployment.has);
  return {
    redirects: [...redirects, withoutExtension(deployment)],
    headers,
    joinsHeaders: true,
    isSinglePageApp: !deployment.has('/404.html'),
    ignored: [...refused, ...ignored, ...(hasWorker ? ['_worker.js'] : [])],
  };
};

/** It knows no host, query, condition or `!`, and no other status. */
function parseLine(line: string): Redirect | null {
  const [, from, to = '', status = '302'] =
    /^(\/[^\s?]*)\s+((?:\/|https?:\/\/)\S*)(?:\s+(200|30[12378]))?(?:\s+#.*)?$/.exec(line) ?? [];
  // It refuses the rewrite of single-page apps as a loop, and proxies to no other host.
  const isRefused =
    (status === '200' && !to.startsWith('/')) ||
    (from?.endsWith('/*') && /^\/(.*\/)?index(\.html)?$/.test(to));
  if (from === undefined || isRefused) return null;
  const match = pathMatcher(from, true);
  const destination = (path: string, url: URL): string | null => {
    const captures = match(path);
    return captures && withQueryOf(url, fillIn(to, captures));
  };
  return { destination, status: Number(status), forced: true };
}

/** `/a.html` and `/a/` go to `/a` for `a.html`, and `/a/index.html` goes to `/a/`. */
function withoutExtension({ has }: Deployment): Redirect {
  const destination = (path: string, url: URL): string | null => {
    const isFileAsFolder =
      path.endsWith('/') && !has(`${path}index.html`) && has(`${path.slice(0, -1)}.html`);
    const plain = isFileAsFolder
      ? path.slice(0, -1)
      : has(path)
        ? path.replace(/(?<=\/)index\.html$|\.html$/, '')
        : path;
    return plain === path ? null : withQueryOf(url, escapeFilePath(plain));
  };
  return { destination, status: 308, forced: true, isCanonical: true };
}
