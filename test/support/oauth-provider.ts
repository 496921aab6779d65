import { createHash } from 'node:crypto';
import { listen } from './servers.js';

/** An OAuth 2 provider that checks the client, PKCE and the redirect address, and lets a refresh token work once. */
export async function oauthProvider() {
  const state = { issued: 0, refreshToken: null, request: null, grants: [] };
  const server = await listen(async (request, response) => {
    const url = new URL(request.url, 'http://provider');
    if (url.pathname === '/authorize') {
      state.request = Object.fromEntries(url.searchParams);
      return response
        .writeHead(302, {
          location: `${state.request.redirect_uri}?code=the-code&state=${state.request.state}`,
        })
        .end();
    }
    const form = Object.fromEntries(new URLSearchParams(String(Buffer.concat(await request.toArray()))));
    const { request: asked } = state;
    const valid = {
      client_credentials: () => request.headers.authorization === `Basic ${btoa('client:clientsecret')}`,
      refresh_token: () => form.refresh_token === state.refreshToken,
      authorization_code: () =>
        form.code === 'the-code' &&
        form.redirect_uri === asked.redirect_uri &&
        asked.code_challenge_method === 'S256' &&
        createHash('sha256').update(form.code_verifier).digest('base64url') === asked.code_challenge,
    }[form.grant_type]();
    response.writeHead(valid ? 200 : 400, { 'content-type': 'application/json' });
    if (!valid) return response.end(JSON.stringify({ error: 'invalid_grant' }));
    state.grants.push(form.grant_type);
    state.refreshToken = `refresh-${++state.issued}`;
    const token = { access_token: `access-${state.issued}`, token_type: 'Bearer', expires_in: 3600 };
    response.end(JSON.stringify({ ...token, refresh_token: state.refreshToken, id_token: 'unchecked' }));
  });
  return { state, tokenUrl: `${server.url}/token`, authorizeUrl: `${server.url}/authorize` };
}
