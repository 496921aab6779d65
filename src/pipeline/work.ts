import type { Site } from '../config/site.js';
import type { Rig } from './context.js';
import type { Journal } from './journal.js';

/** One run's tools, passed down through all of its stages. */
export interface Work {
  rig: Rig;
  site: Site;
  journal: Journal;
  signal: AbortSignal;
}
