import type { Site } from '../config/site.js';
import type { RunLog } from './run-log.js';
import type { Services } from './services.js';

/** What every stage of one run needs. */
export interface RunContext {
  services: Services;
  site: Site;
  runLog: RunLog;
  signal: AbortSignal;
}
