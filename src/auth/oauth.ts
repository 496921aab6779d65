import * as oauth from 'oauth4webapi';
import type { OAuthOptions } from '../config/schema/auth.js';
import { Failure, reasonOf } from '../runtime/errors.js';
import { fetchOutbound } from '../runtime/outbound.js';

export interface Grant {
  accessToken: string;
  refreshToken: string | null;
  /** When to get a new access token, in ms since the epoch. */
  renewAt: number;
}

const TIMEOUT_MS = 30_000;
const ASSUMED_LIFETIME_S = 600;
/** A token must outlast the load that it is fetched for. */
const RENEWAL_MARGIN_S = 120;

/** An OAuth 2 client for one provider. */
export class OAuthClient {
  readonly #server: oauth.AuthorizationServer;
  readonly #client: oauth.Client;
  readonly #clientAuth: oauth.ClientAuth;

  constructor(private readonly options: OAuthOptions) {
    const { tokenUrl, clientId, clientSecret, clientAuth } = options;
    this.#server = { issuer: new URL(tokenUrl).origin, token_endpoint: tokenUrl };
    this.#client = { client_id: clientId };
    const withSecret = clientAuth === 'basic' ? oauth.ClientSecretBasic : oauth.ClientSecretPost;
    this.#clientAuth = clientSecret === undefined ? oauth.None() : withSecret(clientSecret);
  }

  byClientCredentials(): Promise<Grant> {
    return this.#grant((http) =>
      oauth.clientCredentialsGrantRequest(
        this.#server,
        this.#client,
        this.#clientAuth,
        this.#parameters(),
        http,
      ),
    );
  }

  async byRefreshToken(token: string): Promise<Grant> {
    const grant = await this.#grant((http) =>
      oauth.refreshTokenGrantRequest(this.#server, this.#client, this.#clientAuth, token, http),
    );
    return { ...grant, refreshToken: grant.refreshToken ?? token };
  }

  /** Returns the authorization URL, and a function that exchanges the callback's query for tokens. */
  async beginSignIn(
    redirectUri: string,
  ): Promise<{ url: URL; state: string; finish: (query: URLSearchParams) => Promise<Grant> }> {
    const [verifier, state] = [oauth.generateRandomCodeVerifier(), oauth.generateRandomState()];
    const url = new URL(this.options.authorizeUrl ?? '');
    const parameters = {
      ...this.#parameters(),
      response_type: 'code',
      client_id: this.options.clientId,
      redirect_uri: redirectUri,
      state,
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    };
    for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
    const finish = (query: URLSearchParams): Promise<Grant> =>
      this.#grant((http) => {
        // The config names endpoints and no issuer, so there is none to compare with.
        query.delete('iss');
        const callbackParams = oauth.validateAuthResponse(this.#server, this.#client, query, state);
        return oauth.authorizationCodeGrantRequest(
          this.#server,
          this.#client,
          this.#clientAuth,
          callbackParams,
          redirectUri,
          verifier,
          http,
        );
      });
    return { url, state, finish };
  }

  #parameters(): Record<string, string> {
    const { params, scope } = this.options;
    return { ...params, ...(scope && { scope }) };
  }

  async #grant(send: (http: oauth.TokenEndpointRequestOptions) => Promise<Response>): Promise<Grant> {
    const requestedAt = Date.now();
    try {
      // The config allows plain HTTP on loopback only.
      const response = await send({
        signal: AbortSignal.timeout(TIMEOUT_MS),
        [oauth.allowInsecureRequests]: true,
        [oauth.customFetch]: fetchOutbound,
      });
      const reply = await oauth.processClientCredentialsResponse(
        this.#server,
        this.#client,
        await withoutIdToken(response),
      );
      const lifetime = reply.expires_in ?? ASSUMED_LIFETIME_S;
      return {
        accessToken: reply.access_token,
        refreshToken: reply.refresh_token ?? null,
        renewAt: requestedAt + Math.max(lifetime / 2, lifetime - RENEWAL_MARGIN_S) * 1000,
      };
    } catch (error) {
      const code = errorCodeOf(error);
      throw new Failure(
        'sign-in-failed',
        `${this.options.tokenUrl} gave no token (${code ?? reasonOf(error)}). ${this.#remedy(code)}`,
      );
    }
  }

  #remedy(code: string | null): string {
    const { clientAuth, clientSecret, authorizeUrl } = this.options;
    if (code !== 'invalid_client')
      return authorizeUrl ? 'Sign in with "vitalsd login".' : 'Check "auth.oauth".';
    const check = 'Check "clientId" and "clientSecret".';
    return clientSecret !== undefined && clientAuth === 'basic'
      ? `${check} If they are right, the provider may want them in the request's body: set "clientAuth": "post".`
      : check;
  }
}

function errorCodeOf(error: unknown): string | null {
  if (error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError)
    return error.error;
  // A token endpoint challenges only a client that it could not authenticate.
  return error instanceof oauth.WWWAuthenticateChallengeError ? 'invalid_client' : null;
}

/** Drops the ID token, which is unused and cannot be validated without an issuer. One parser then fits every grant. */
async function withoutIdToken(response: Response): Promise<Response> {
  if (!response.ok) return response;
  return Response.json({ ...((await response.json()) as object), id_token: undefined });
}
