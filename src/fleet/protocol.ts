import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Usage } from '../build/usage-meter.js';
import type { Config } from '../config/load.js';
import { serverUrl } from '../config/server-url.js';
import type { Site } from '../config/site.js';
import type { Notice } from '../runtime/errors.js';
import type { NotProbed, Probe } from '../model/probe.js';
import type { Evidence, Report } from '../model/report.js';
import type { Links, Pair, Sample } from '../model/sample.js';
import type { SiteVersion } from '../model/site-version.js';
import type { Blob } from '../model/snapshot.js';
import type { Target } from '../pages/target.js';
import type { RunEvent } from '../pipeline/events.js';
import type { PageVersion } from '../pipeline/measure/lab.js';

// The messages between a dispatcher and its workers. Both run the same version, so this is not a public format.

export const HEARTBEAT_MS = 1000;
/** A worker that sends no heartbeat for this long is considered lost. */
export const WORKER_TIMEOUT_MS = 8000;
export const MAX_FILE_BYTES = 512 * 1024 * 1024;

export type Manifest = [name: string, blob: Blob][];
export type Folder = 'blobs' | 'evidence';
export type SiteVersionRef = Omit<SiteVersion, 'snapshot'> & { snapshot: string | null };

export type PageRef = Omit<PageVersion, 'siteVersion'> & { siteVersion: SiteVersionRef };

export type TaskSpec =
  | { kind: 'build'; site: Site; commit: string }
  | { kind: 'probes' | 'links'; pages: PageRef[] }
  | { kind: 'side-by-side'; pages: Record<keyof Pair, PageRef> }
  | { kind: 'samples'; page: PageRef; count: number; withScreenshot: boolean }
  | { kind: 'pair'; pages: Record<keyof Pair, PageRef>; index: number };

/** The pages that a task loads. */
export function targetsIn(spec: TaskSpec): Target[] {
  if (spec.kind === 'build') return [];
  if (spec.kind === 'samples') return [spec.page.target];
  return (Array.isArray(spec.pages) ? spec.pages : [spec.pages.base]).map(({ target }) => target);
}

export interface Assignment {
  spec: TaskSpec;
  /** The secrets in the task, to be kept out of the worker's log and evidence. */
  secrets: string[];
}

/** Its files have been uploaded before it is sent. */
export interface Outcome {
  loads: number;
  probes?: (Probe | NotProbed)[];
  sideBySide?: (Pair | NotProbed)[];
  links?: (Links | Notice)[];
  samples?: Sample[];
  pair?: Pair;
  built?: { manifest: Manifest; warnings: Notice[] };
  runLog?: { timings: Report['timings']; buildUsage: Usage | null; tail: string[] };
  failure?: Notice & { evidence?: Evidence };
}

export interface Heartbeat {
  name: string;
  version: string;
  browser: string;
  task: string | null;
  /** The task's log and progress events since the last heartbeat. */
  events: RunEvent[];
}

export interface Access {
  url: string;
  token: string;
}

/** The dispatcher writes this file to its data folder, so that workers on the same machine need no more than its config. */
export function accessFile({ dataDir }: Pick<Config, 'dataDir'>): string {
  return join(dataDir, 'fleet');
}

export function accessOf(config: Config): Access {
  let saved: Partial<Access> = {};
  try {
    saved = JSON.parse(readFileSync(accessFile(config), 'utf8')) as Access;
  } catch {
    // The dispatcher is on another machine, or has not started yet.
  }
  const { queue, server } = config;
  return {
    url: queue.dispatcher?.replace(/\/$/, '') ?? saved.url ?? serverUrl(server),
    token: queue.token || server.token || (saved.token ?? ''),
  };
}
