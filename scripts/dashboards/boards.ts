import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { buildDashboard } from './dashboard.js';
import { journeys } from './journeys.js';
import { overview } from './overview.js';
import { page } from './page.js';
import { pipeline } from './pipeline.js';

/** By file name. */
export function dashboards(): Record<string, Dashboard> {
  return Object.fromEntries(
    [overview(), page(), journeys(), pipeline()].map((board) => [
      `${board.name.toLowerCase()}.json`,
      buildDashboard(board),
    ]),
  );
}
