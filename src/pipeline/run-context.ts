import type { Site } from '../config/site.js';
import type { Journal } from './run-log.js';
import type { Rig } from './services.js';

/** One run's tools, passed down through all of its stages. */
export interface Work {
  rig: Rig;
  site: Site;
  journal: Journal;
  signal: AbortSignal;
}
