import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { OAuthOptions } from '../config/schema/auth.js';
import { abortable, withDeadline } from '../deadline.js';
import { Failure, messageOf, UsageError } from '../errors.js';
import { OAuthClient, type Grant } from './oauth.js';

const PATIENCE_MS = 10 * 60_000;

/** The authorization code flow with PKCE. `show` is given the address that a person is to open. */
export async function signIn(
  options: OAuthOptions,
  show: (url: string) => void,
  signal: AbortSignal,
): Promise<Grant> {
  const server = createServer();
  await once(server.listen(options.redirectPort, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new UsageError(
      `Cannot listen for the provider's answer: ${messageOf(error)}. Check "redirectPort".`,
    );
  });
  try {
    const callback = `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`;
    const { url, state, finish } = await new OAuthClient(options).beginSignIn(callback);
    const answered = new Promise<URLSearchParams>((resolve) => {
      server.on('request', (request, response) => {
        const query = new URLSearchParams(request.url?.split('?')[1]);
        const isOurs = query.get('state') === state;
        response.writeHead(isOurs ? 200 : 400, { 'content-type': 'text/plain' });
        response.end(
          isOurs
            ? 'You can close this page and return to the terminal.'
            : 'This is no answer to the sign-in.',
          () => {
            if (isOurs) resolve(query);
          },
        );
      });
    });
    show(url.href);
    const late = (): Failure => new Failure('sign-in-failed', 'Nobody signed in within 10 minutes.');
    return await finish(await withDeadline(abortable(answered, signal), PATIENCE_MS, late));
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
