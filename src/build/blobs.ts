import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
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
    const stored = await stat(this.pathOf(blob.hash)).catch(() => null);
    if (stored?.size !== blob.size) await this.#write(this.pathOf(blob.hash), content);
    return blob;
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

  /** Removes every blob that is not wanted, with the forms derived from it. Nothing may be writing meanwhile. */
  async sweep(wanted: ReadonlySet<string>): Promise<void> {
    for (const folder of await readdir(this.dir).catch(() => [])) {
      for (const name of await readdir(join(this.dir, folder)).catch(() => [])) {
        if (!wanted.has(name.replace(/\..*/, ''))) await rm(join(this.dir, folder, name), { force: true });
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
