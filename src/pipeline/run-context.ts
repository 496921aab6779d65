import type { Site } from '../config/site.js';
import type { RunLog } from './run-log.js';
import type { Services } from './services.js';

/** One run's tools, passed down through all of its stages. */
export interface RunContext {
  services: Services;
  site: Site;
  runLog: RunLog;
  signal: AbortSignal;
}
