import type { ModuleGrowth } from './comparison.js';
import type { ResourceType } from './metrics.js';

/** Pages that download notably more of one type of file than their baseline did, and have not regressed. It fails nothing. */
export interface Growth {
  type: ResourceType;
  /** The file that grew most, on the first page. null where that is each page's own HTML. */
  url: string | null;
  /** With source maps: what grew in that file, the largest first. */
  modules?: ModuleGrowth[] | undefined;
  /** The one that grew most comes first. Sizes are the transferred bytes of this type, without prefetches. */
  pages: { path: string; profile: string; baseBytes: number; deltaBytes: number }[];
  /** How many more pages name that file, but wait for a later run and so were not loaded. Absent if none does. */
  waitingPages?: number | undefined;
}

/** A file of the build whose size has changed, across its hashed names. Sizes are compressed as a host sends them. */
export interface SizeChange {
  /** Its path in the candidate, or in the base if it was removed. */
  file: string;
  /** 0 for a file that is new. */
  baseBytes: number;
  /** 0 for a file that was removed. */
  bytes: number;
  /** With source maps: what grew in it, the largest first. */
  modules?: ModuleGrowth[] | undefined;
}
