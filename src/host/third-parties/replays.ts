import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { hashOf, sha256 } from '../../util/hash.js';
import type { Reply } from '../proxy/send.js';
import { readBody, type Outgoing } from '../live/upstream.js';

type Stored = Pick<Reply, 'status' | 'headers'> & { body: string };

const KEPT_MS = 30 * 86_400_000;
const TIMEOUT_KEPT_MS = 3_600_000;
// The request headers that responses commonly vary by.
const VARYING = ['accept', 'accept-encoding', 'authorization', 'origin', 'range', 'user-agent'];

/** Recorded third-party responses, each fetched once. */
export class Replays {
  constructor(private readonly dir: string) {}

  async find(request: Outgoing): Promise<Reply | null> {
    try {
      const { body, ...head } = JSON.parse(await readFile(this.#fileOf(request), 'utf8')) as Stored;
      return { ...head, body: Buffer.from(body, 'base64'), verbatim: true };
    } catch {
      return null;
    }
  }

  /** Transient server errors are not recorded. Returns the reply, read in full. */
  async keep(request: Outgoing, reply: Reply): Promise<Reply> {
    const { status, headers } = reply;
    const body = await readBody(reply.body);
    if (status < 500 && status !== 429) {
      const scratch = join(this.dir, randomUUID());
      await mkdir(this.dir, { recursive: true });
      await writeFile(scratch, JSON.stringify({ status, headers, body: body.toString('base64') }), {
        mode: 0o600,
      });
      await rename(scratch, this.#fileOf(request));
    }
    return { ...reply, body };
  }

  /** `address` is a file's, or an origin. */
  async noteTimeout(address: string): Promise<void> {
    await mkdir(this.dir, { recursive: true });
    await writeFile(join(this.dir, hashOf(['timeout', address])), '');
  }

  async hasTimedOut(address: string): Promise<boolean> {
    const noted = await stat(join(this.dir, hashOf(['timeout', address]))).catch(() => null);
    return noted !== null && Date.now() - noted.mtimeMs < TIMEOUT_KEPT_MS;
  }

  /** Between runs only, so that both sides of a comparison always get the same bytes. */
  async expire(now = Date.now()): Promise<void> {
    for (const name of await readdir(this.dir).catch(() => [])) {
      const file = join(this.dir, name);
      if (now - (await stat(file)).mtimeMs > KEPT_MS) await rm(file, { force: true });
    }
  }

  #fileOf({ method, url, headers, body }: Outgoing): string {
    return join(this.dir, hashOf([method, url.href, sha256(body), VARYING.map((name) => headers[name])]));
  }
}
