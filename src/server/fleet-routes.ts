import type { FastifyInstance, FastifyRequest } from 'fastify';
import pLimit from 'p-limit';
import type { Blobs } from '../build/blobs.js';
import { toNotice } from '../errors.js';
import type { Dispatcher } from '../fleet/dispatcher.js';
import { LARGEST_FILE, type Assignment, type Heartbeat, type Outcome } from '../fleet/protocol.js';
import { hashOf, isHash, sha256 } from '../hash.js';
import type { StoreServices } from '../pipeline/services.js';
import { sameSecret } from './guard.js';
import { HttpError } from './http-error.js';

type Params = Partial<Record<'id' | 'folder' | 'hash', string>>;

/** What workers call. It is no part of the public API, and takes the fleet's token alone: orders hold secrets. */
export function fleetRoutes(
  app: FastifyInstance,
  services: StoreServices,
  { taskBoard, token }: Dispatcher,
): void {
  const on = (
    method: 'GET' | 'POST' | 'PUT',
    path: string,
    handle: (params: Params, body: Buffer) => unknown,
  ): void =>
    void app.route({
      method,
      url: `/fleet/${path}`,
      config: { open: true },
      bodyLimit: LARGEST_FILE,
      onRequest: ({ headers }: FastifyRequest, _reply, done) =>
        done(
          sameSecret(headers.authorization ?? '', `Bearer ${token}`)
            ? undefined
            : new HttpError(401, 'The token is wrong. Check "queue.token".'),
        ),
      handler: async ({ params, body }) =>
        (await handle(params as Params, Buffer.isBuffer(body) ? body : Buffer.alloc(0))) ?? null,
    });
  const json = <T>(body: Buffer): T => JSON.parse(body.toString()) as T;
  const folderOf = ({ folder, hash = '0'.repeat(64) }: Params): Blobs => {
    if ((folder !== 'blobs' && folder !== 'evidence') || !isHash(hash))
      throw new HttpError(404, 'There is no such file.');
    return services[folder];
  };

  on('POST', 'heartbeat', (_, body) => ({ goOn: taskBoard.hear(json<Heartbeat>(body)) }));
  on('POST', 'tasks/:id/claim', ({ id = '' }, body): Assignment | null => {
    const order = taskBoard.claim(id, json<{ name: string }>(body).name);
    const text = JSON.stringify(order);
    return (
      order && {
        order,
        secrets: services.config.secrets.filter((secret) =>
          text.includes(JSON.stringify(secret).slice(1, -1)),
        ),
      }
    );
  });
  on('POST', 'tasks/:id/outcome', ({ id = '' }, body) => taskBoard.finish(id, json<Outcome>(body)));
  on('GET', 'tasks/:id/snapshots/:hash', ({ id = '', hash }) => {
    const snapshot = taskBoard.task(id)?.snapshots.find((candidate) => candidate.id === hash);
    return snapshot && [...snapshot.files];
  });
  // Only the dispatcher renews tokens, since a refresh token may work only once.
  on('GET', 'tasks/:id/tokens/:hash', async ({ id = '', hash }) => {
    const order = taskBoard.task(id)?.order();
    const options =
      order && 'target' in order
        ? order.target.settings.auth.find(({ oauth }) => oauth && hashOf(oauth) === hash)?.oauth
        : undefined;
    if (!options) throw new HttpError(404, 'The task has no such sign-in.');
    return services.tokens.accessToken(options, AbortSignal.timeout(60_000)).then(
      (accessToken) => ({ accessToken }),
      (error: unknown) => ({ failure: toNotice(error, 'sign-in-failed') }),
    );
  });

  on('POST', 'files/:folder', async (params, body) => {
    const hashes = json<string[]>(body).filter(isHash);
    const present = await pLimit(8).map(hashes, (hash) => folderOf(params).touch(hash));
    return hashes.filter((_, index) => !present[index]);
  });
  on('GET', 'files/:folder/:hash', (params) => folderOf(params).read(params.hash ?? ''));
  on('PUT', 'files/:folder/:hash', async (params, body) => {
    if (sha256(body) !== params.hash) throw new HttpError(400, 'The file does not match its hash.');
    await folderOf(params).put(body);
  });
}
