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
