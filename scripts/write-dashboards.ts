import { writeFileSync } from 'node:fs';
import { dashboards } from './dashboards/boards.js';

for (const [name, dashboard] of Object.entries(dashboards())) {
  writeFileSync(new URL(`../dashboards/${name}`, import.meta.url), `${JSON.stringify(dashboard, null, 2)}\n`);
}
