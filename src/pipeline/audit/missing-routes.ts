// A single-page app answers every path with the same HTML, so no status says that it lacks a route. What it shows does.
import { probeOrNull } from '../../model/probe.js';
import type { Sample, Sides } from '../../model/sample.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { PagePair, PageVersion } from '../measure/lab.js';
import type { Measurer } from '../measure/measurer.js';
import { keyOf } from '../../model/report.js';
import { formatSiteUrl } from '../../model/site-url.js';

/** Whether the base shows for a route just what it shows for an address that no site has, and the candidate does not. */
export async function lacksRoute(measurer: Measurer, versions: PagePair, loads: Sides): Promise<boolean> {
  const textOf = (side: keyof Sides): number | undefined => loads[side][0]?.content?.textLength;
  const showsTheSameAt = async (side: keyof Sides, path: string): Promise<boolean> => {
    const { target, siteVersion } = versions[side];
    const other = await loadOf(measurer, { siteVersion, target: { ...target, path } });
    return other !== undefined && loads[side].some((sample) => viewOf(sample) === viewOf(other));
  };
  if (textOf('base') === textOf('candidate')) return false;
  for (const path of madeUpPaths(versions.base.target.path))
    if ((await showsTheSameAt('base', path)) && !(await showsTheSameAt('candidate', path))) return true;
  return false;
}

/**
 * The first is as long as the path, for a page that quotes what it did not find. The second is beside it, for a section
 * with such a page of its own, and is longer, so that a route which only quotes its id does not match.
 */
export function madeUpPaths(path: string): string[] {
  const [, root = '', route = '', query = ''] = /^(.*#!?\/|\/)([^?]*)(.*)$/s.exec(path) ?? [];
  if (route === '') return [];
  const parent = route.replace(/[^/]+\/?$/, '');
  const beside = parent === '' ? [] : [`${root}${parent}${'z'.repeat(route.length + 1)}`];
  return [`${root}${'z'.repeat(route.length)}${query}`, ...beside];
}

const knownLoads = new WeakMap<Measurer, Map<string, Promise<Sample | undefined>>>();

function loadOf(measurer: Measurer, page: PageVersion): Promise<Sample | undefined> {
  const known = knownLoads.get(measurer) ?? new Map<string, Promise<Sample | undefined>>();
  knownLoads.set(measurer, known);
  const { target, siteVersion } = page;
  const key = `${siteVersion.snapshot?.id} ${formatSiteUrl(siteVersion.url)} ${keyOf(target)}`;
  const plain = {
    siteVersion,
    target: { ...target, settings: { ...target.settings, waitFor: {}, steps: [] } },
  };
  const load = async (): Promise<Sample | undefined> => {
    const [result] = await measurer.lab.probes([plain]);
    return probeOrNull(result)?.sample ?? (await measurer.lab.samples(plain, 1, false).catch(noLoads))[0];
  };
  const loaded = known.get(key) ?? load();
  known.set(key, loaded);
  return loaded;
}

function noLoads(error: unknown): Sample[] {
  if (error instanceof LoadFailure) return [];
  throw error;
}

function viewOf({ content, resources }: Sample): string {
  const code = resources
    .filter(({ type, hash }) => type === 'script' && hash !== null)
    .map(({ hash }) => hash);
  return JSON.stringify([content?.textLength, code.sort()]);
}
