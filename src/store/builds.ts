import type { Db } from './database.js';

export interface BuildKey {
  site: string;
  commit: string;
  /** The hash of how it was built. */
  recipe: string;
}

export interface StoredBuild {
  snapshotId: string;
  /** The production URL in the generator's own config. */
  url: string | null;
}

/** Which snapshot each commit gave, so that no commit is built twice to be compared. */
export class Builds {
  constructor(private readonly db: Db) {}

  save({ site, commit, recipe }: BuildKey, { snapshotId, url }: StoredBuild): void {
    this.db.run(
      'INSERT OR REPLACE INTO builds VALUES (?, ?, ?, ?, ?, ?)',
      site,
      commit,
      recipe,
      snapshotId,
      url,
      Date.now(),
    );
  }

  find({ site, commit, recipe }: BuildKey): StoredBuild | undefined {
    const sql =
      'SELECT snapshot_id AS snapshotId, url FROM builds WHERE site = ? AND commit_sha = ? AND recipe = ?';
    return this.db.get(sql, site, commit, recipe);
  }
}
