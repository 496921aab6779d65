import { setImmediate } from 'node:timers/promises';
import type { Blob, Snapshot } from '../model/snapshot.js';
import type { Db } from './database.js';

type Manifest = [name: string, hash: string, size: number][];

export class Snapshots {
  constructor(private readonly db: Db) {}

  save({ id, files }: Snapshot): void {
    if (this.db.get('SELECT 1 FROM snapshots WHERE id = ?', id)) return;
    const manifest: Manifest = [...files].map(([name, { hash, size }]) => [name, hash, size]);
    this.db.run('INSERT INTO snapshots (id, manifest) VALUES (?, ?)', id, JSON.stringify(manifest));
  }

  /** The hash of every blob that some snapshot holds. It yields to the event loop between snapshots. */
  async blobsInUse(): Promise<Set<string>> {
    const hashes = new Set<string>();
    for (const { id } of this.db.all<{ id: string }>('SELECT id FROM snapshots')) {
      for (const [, hash] of this.#manifest(id) ?? []) hashes.add(hash);
      await setImmediate();
    }
    return hashes;
  }

  load(id: string): Snapshot | undefined {
    const entries = this.#manifest(id)?.map(([name, hash, size]): [string, Blob] => [name, { hash, size }]);
    return entries && { id, files: new Map(entries) };
  }

  #manifest(id: string): Manifest | undefined {
    const row = this.db.get<{ manifest: string }>('SELECT manifest FROM snapshots WHERE id = ?', id);
    return row && (JSON.parse(row.manifest) as Manifest);
  }
}
