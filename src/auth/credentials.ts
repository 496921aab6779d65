import { basicToken, type Auth } from '../config/schema/auth.js';
import type { Credentials } from '../host/requests/credentials.js';
import type { SiteUrl } from '../model/site-url.js';
import type { TokenSource } from './tokens.js';

/** The credentials to send to each origin in the next load. An OAuth token among `refused` is replaced. */
export async function credentialsOf(
  auths: readonly Auth[],
  site: SiteUrl,
  tokens: TokenSource,
  signal: AbortSignal,
  refused: readonly string[] = [],
): Promise<Credentials[]> {
  const credentials: Credentials[] = [];
  for (const { origins = [site.origin], cookies, localStorage, basic, oauth, ...auth } of auths) {
    const headers = { ...auth.headers };
    if (basic) headers.authorization = `Basic ${basicToken(basic)}`;
    const renewable = oauth && (await tokens.accessToken(oauth, signal, refused));
    if (renewable !== undefined) headers.authorization = `Bearer ${renewable}`;
    credentials.push(...origins.map((origin) => ({ origin, headers, cookies, localStorage, renewable })));
  }
  return credentials;
}
