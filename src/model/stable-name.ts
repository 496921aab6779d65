/** A URL without the parts that change from build to build: `/app.3f9a1c.js?v=2` is `/app.*.js`. */
export function stableName(url: string): string {
  return url
    .replace(/[?#].*/, '')
    .replace(/(?<=[-.])[\w-]{8}(?=(\.min)?\.\w+$)/, (token) => (/\d|.[A-Z]/.test(token) ? '*' : token))
    .replace(/[A-Za-z0-9]{6,}/g, (token) => (looksLikeHash(token) ? '*' : token));
}

function looksLikeHash(token: string): boolean {
  if (/^[0-9a-f]+$/.test(token)) return token.length >= 8 || /\d/.test(token);
  return token.length >= 8 && /\d.*[A-Za-z].*\d|[A-Z].*\d.*[A-Z]/.test(token);
}

/** The same for a library on another host, whose version is in its path: `/npm/kit@5.3.2/kit.min.js` is `/npm/kit/kit.js`. */
export function unversionedName(url: string): string {
  const [, origin = '', path = ''] = /^(\w+:\/\/[^/]+)?(.*)$/s.exec(url) ?? [];
  const version =
    /(?<=[^/])@[^/]+|[-_./]v?\d+(\.(\d+|x))+(-(alpha|beta|rc|pre|next)[\d.]*)?(?=[-/.]|$)|\/(v?\d+|latest)(?=\/)|\.min(?=\.)/g;
  return origin + stableName(path.replace(/[?#].*/, '').replace(version, ''));
}
