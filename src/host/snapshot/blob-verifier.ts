import { readFile, rm } from 'node:fs/promises';
import type { Blobs } from '../../build/blobs.js';
import { sha256 } from '../../util/hash.js';
import { decompress, EXTENSIONS, type Encoding } from '../proxy/compression.js';

/** Makes sure, once for each file, that what was served is what was built. A damaged file would give wrong numbers. */
export class BlobVerifier {
  readonly #checked = new Set<string>();

  constructor(private readonly blobs: Blobs) {}

  /** Removes compressed forms that are damaged, and tells whether there were any. Throws if a file itself is. */
  async repair(hashes: Iterable<string>): Promise<boolean> {
    let repaired = false;
    for (const hash of hashes) {
      if (this.#checked.has(hash)) continue;
      await this.blobs.verify(hash);
      for (const encoding of ['br', 'gzip'] as const)
        repaired = (await this.#repairCompressed(hash, encoding)) || repaired;
      this.#checked.add(hash);
    }
    return repaired;
  }

  async #repairCompressed(hash: string, encoding: Encoding): Promise<boolean> {
    const path = this.blobs.pathOf(hash) + EXTENSIONS[encoding];
    const packed = await readFile(path).catch(() => null);
    if (!packed || (await decompress(packed, encoding).then(sha256, () => null)) === hash) return false;
    await rm(path, { force: true });
    return true;
  }
}
