import type { Db } from './database.js';

const KEPT_MS = 7 * 86_400_000;

/** The ids of recent webhook deliveries. */
export class HookDeliveries {
  constructor(private readonly db: Db) {}

  /** Records a delivery, and returns whether it is the first with its id. */
  isFirst(site: string, id: string): boolean {
    this.db.run('DELETE FROM hook_deliveries WHERE seen_at < ?', Date.now() - KEPT_MS);
    return (
      this.db.all('INSERT OR IGNORE INTO hook_deliveries VALUES (?, ?, ?) RETURNING id', site, id, Date.now())
        .length > 0
    );
  }
}
