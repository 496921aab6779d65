import { pathMatcher } from './path-pattern.js';
import type { HostRules, Redirect } from './rules.js';

export function parseNetlifyRules(redirects: string, headers: string): HostRules {
  const rules: HostRules = { redirects: [], headers: [], ignored: [] };
  const eachLine = (file: string, text: string, take: (line: string) => unknown): void =>
    text.split(/\r\n|\r|\n/).forEach((raw, index) => {
      const line = raw.trim();
      if (line !== '' && !line.startsWith('#') && !take(line))
        rules.ignored.push(`${file}, line ${index + 1}`);
    });
  eachLine('_redirects', redirects, (line) => {
    const redirect = parseRedirect(line);
    return redirect && rules.redirects.push(redirect);
  });
  eachLine('_headers', headers, (line) => {
    if (/^(\/|https?:\/\/)/.test(line)) {
      return rules.headers.push({ match: pathMatcher(line.replace(/^https?:\/\/[^/]*/, '')), headers: [] });
    }
    const [, name, value = ''] = /^([\w!$%&'*+.^`|~-]+)\s*:\s*([\t\x20-\x7e]*)$/.exec(line) ?? [];
    return name && rules.headers.at(-1)?.headers.push([name.toLowerCase(), value]);
  });
  return rules;
}

/** A rule with a condition, such as `Country=nz`, is not understood: there is no visitor to test it on. */
function parseRedirect(line: string): Redirect | null {
  const parts =
    /^(https?:\/\/[^/\s]+)?(\/\S*)((?:\s+[^/\s=]+=\S*)*)\s+((?:\/|https?:\/\/)\S*)(?:\s+([2-5]\d\d)(!)?)?(?:\s+#.*)?$/.exec(
      line,
    );
  if (!parts) return null;
  const [, origin = null, from = '', query = '', to = '', status = '301', forced] = parts;
  return {
    origin,
    match: pathMatcher(from),
    query: [...new URLSearchParams(query.trim().replace(/\s+/g, '&'))],
    to,
    status: Number(status),
    forced: forced !== undefined,
  };
}
