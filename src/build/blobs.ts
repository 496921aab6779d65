import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sha256 } from '../hash.js';

export interface Blob {
  hash: string;
  size: number;
}

const LARGEST_IN_MEMORY = 8 * 1024 * 1024;

/** File contents, each stored once under its hash. */
export class Blobs {
  constructor(readonly dir: string) {}

  /** Relative to `dir`, with forward slashes. */
  nameOf(hash: string): string {
    return `${hash.slice(0, 2)}/${hash}`;
  }

  pathOf(hash: string): string {
    return join(this.dir, this.nameOf(hash));
  }

  read(hash: string): Promise<Buffer> {
    return readFile(this.pathOf(hash));
  }

  async put(content: Uint8Array): Promise<Blob> {
    const blob = { hash: sha256(content), size: content.length };
    // Compared in full, so that a damaged copy is mended.
    const stored = await this.read(blob.hash).catch(() => null);
    if (!stored?.equals(content) || !(await this.touch(blob.hash)))
      await this.#write(this.pathOf(blob.hash), content);
    return blob;
  }

  /** Marks a blob as in use, and tells whether it is here. */
  touch(hash: string): Promise<boolean> {
    const now = new Date();
    return utimes(this.pathOf(hash), now, now).then(
      () => true,
      () => false,
    );
  }

  /** The hash is taken from the bytes that are stored, so a file that changes meanwhile cannot be misfiled. */
  async putFile(file: string, size: number): Promise<Blob> {
    if (size <= LARGEST_IN_MEMORY) return this.put(await readFile(file));
    return this.#withScratchFile(async (scratch) => {
      await copyFile(file, scratch);
      const hasher = createHash('sha256');
      await pipeline(createReadStream(scratch), hasher);
      const blob = { hash: hasher.digest('hex'), size: (await stat(scratch)).size };
      await moveInto(scratch, this.pathOf(blob.hash));
      return blob;
    });
  }

  /** Keeps a form derived from a blob, such as the compressed one, beside it. */
  async derive(hash: string, extension: string, make: (content: Buffer) => Promise<Buffer>): Promise<void> {
    const path = this.pathOf(hash) + extension;
    if (!existsSync(path)) await this.#write(path, await make(await this.read(hash)));
  }

  async readDerived(
    hash: string,
    extension: string,
    make: (content: Buffer) => Promise<Buffer>,
  ): Promise<Buffer> {
    await this.derive(hash, extension, make);
    return readFile(this.pathOf(hash) + extension);
  }

  /** Removes every blob that is neither wanted nor used since a given time, with the forms derived from it. */
  async sweep(wanted: ReadonlySet<string>, since = Infinity): Promise<void> {
    // A file system's clock may lag behind ours.
    const isRecent = (path: string): Promise<boolean> =>
      stat(path).then(
        ({ mtimeMs }) => mtimeMs > since - 2000,
        () => true,
      );
    for (const folder of await readdir(this.dir).catch(() => [])) {
      for (const name of await readdir(join(this.dir, folder)).catch(() => [])) {
        const path = join(this.dir, folder, name);
        if (!wanted.has(name.replace(/\..*/, '')) && !(await isRecent(path))) await rm(path, { force: true });
      }
    }
  }

  #write(path: string, content: Uint8Array): Promise<void> {
    return this.#withScratchFile(async (scratch) => {
      await writeFile(scratch, content);
      await moveInto(scratch, path);
    });
  }

  async #withScratchFile<T>(use: (scratch: string) => Promise<T>): Promise<T> {
    const scratch = join(this.dir, 'partial', randomUUID());
    await mkdir(dirname(scratch), { recursive: true });
    try {
      return await use(scratch);
    } catch (error) {
      await rm(scratch, { force: true });
      throw error;
    }
  }
}

async function moveInto(from: string, to: string): Promise<void> {
  await mkdir(dirname(to), { recursive: true });
  await rename(from, to);
}
