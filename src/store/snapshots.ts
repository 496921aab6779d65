import { setImmediate } from 'node:timers/promises';
import { HOSTING_FOLDER } from '../model/hosting.js';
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

  /**
   * Format 1 kept no hosting config with a snapshot. Until a site has a run that did, its stored snapshots get today's,
   * or a baseline served without its rewrites would look faster than it is. Their ids stay.
   */
  backfillHostingFiles(site: string, today: Snapshot): void {
    const added = [...today.files].filter(([name]) => name.startsWith(HOSTING_FOLDER));
    const current = `SELECT 1 FROM runs WHERE site = ? AND json_type(summary, '$.hosting') IS NOT NULL`;
    if (added.length === 0 || this.db.get(current, site)) return;
    const old = 'SELECT DISTINCT snapshot_id AS id FROM runs WHERE site = ? AND snapshot_id IS NOT NULL';
    for (const { id } of this.db.all<{ id: string }>(old, site)) {
      const manifest = this.#manifest(id);
      if (!manifest || manifest.some(([name]) => name.startsWith(HOSTING_FOLDER))) continue;
      const entries = [...manifest, ...added.map(([name, { hash, size }]) => [name, hash, size])];
      this.db.run('UPDATE snapshots SET manifest = ? WHERE id = ?', JSON.stringify(entries), id);
    }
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
