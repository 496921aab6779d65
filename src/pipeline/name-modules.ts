import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Site } from '../config/site.js';
import type { Notice } from '../runtime/errors.js';
import { BYTES_OF_NOISE } from '../judge/causes/resource-causes.js';
import type { Cause, ModuleGrowth } from '../model/comparison.js';
import type { Growth } from '../model/growth.js';
import type { Measurement } from '../model/measurement.js';
import { keyOf } from '../model/report.js';
import { filesOf, type Resource } from '../model/sample.js';
import type { SiteVersion } from '../model/site-version.js';
import { stableName } from '../model/stable-name.js';
import { readMappedFile, type MappedFile } from '../pages/source-maps.js';
import { ancestorsOf, relativePosix } from '../util/paths.js';
import type { Audit } from './audit/page-results.js';
import { measuredVersion } from './audit/baseline.js';
import type { AuditContext } from './audit/page.js';
import { slowerFunctions } from './slower-functions.js';

const KINDS: readonly Cause['kind'][] = ['grew', 'added', 'changed', 'script', 'style'];
const MAX_MODULES = 10;
/** Reading a large map takes about a second, so only the largest growths are looked into. */
const MAX_GROWTHS = 5;
const ANY_GENERATOR = "turn on the bundler's source maps, and leave the .map files in the output";

interface Side {
  measurement: Measurement;
  siteVersion: SiteVersion;
}

/**
 * Adds to each cause and each growth that is a script or a stylesheet the packages and source files that grew in it,
 * and to a cause the functions too. Returns the advice to turn source maps on, if a first cause or a growth lacked them.
 */
export async function nameModules(
  context: AuditContext,
  { pages, records, baseSizes, profiles }: Audit,
  growths: readonly Growth[],
  maps: SourceMaps,
): Promise<Notice[]> {
  let lacksMaps = false;
  for (const page of pages) {
    const { measurement, base } = records.get(keyOf(page)) ?? {};
    const [was, now] = sidesOf(context, keyOf(page), base, measurement) ?? [];
    if (!was || !now) continue;
    const { causes = [] } = page.comparison ?? {};
    for (const [index, cause] of causes.entries()) {
      const resource = KINDS.includes(cause.kind) && codeOf(now).find(({ url }) => url === cause.url);
      if (!resource) continue;
      const file = await maps.of(now, resource);
      lacksMaps ||= !file && index === 0 && isBundled(resource);
      if (!file) continue;
      const modules = await grownModules(maps, file, resource, was, now);
      // The functions are those of all the page's scripts, so only one cause names them.
      const loads = cause === causes.find(({ kind }) => kind === 'script') && profiles.get(keyOf(page));
      const functions = loads
        ? await slowerFunctions(loads, (side, script) => maps.of(side === 'base' ? was : now, script))
        : [];
      Object.assign(cause, modules.length > 0 && { modules }, functions.length > 0 && { functions });
    }
  }
  for (const growth of growths.slice(0, MAX_GROWTHS)) {
    const [key = ''] = growth.pages.slice(0, 1).map(keyOf);
    const [was, now] = sidesOf(context, key, baseSizes.get(key), records.get(key)?.measurement) ?? [];
    const resource = now && codeOf(now).find(({ url }) => url === growth.url);
    if (!was || !now || !resource) continue;
    const file = await maps.of(now, resource);
    lacksMaps ||= !file && isBundled(resource);
    const modules = file ? await grownModules(maps, file, resource, was, now) : [];
    // A module's size is an estimate, and must not exceed the growth that was counted.
    const most = growth.pages[0]?.deltaBytes ?? 0;
    if (modules.length > 0)
      growth.modules = modules.map(({ name, deltaBytes }) => ({
        name,
        deltaBytes: Math.min(deltaBytes, most),
      }));
  }
  const message = `Source maps would name the packages that grew: ${context.siteVersion.sourceMapHint ?? ANY_GENERATOR}.`;
  return lacksMaps ? [{ code: 'no-source-maps', message }] : [];
}

/** A page's two measurements, each with the site version that it is of. null if one is missing. */
function sidesOf(
  { siteVersion, history }: AuditContext,
  page: string,
  base: Measurement | null | undefined,
  measurement: Measurement | null | undefined,
): [was: Side, now: Side] | null {
  if (!base || !measurement) return null;
  const known = history.baseline?.siteVersionOf(page);
  const old = known?.snapshot?.id === base.snapshotId ? known : measuredVersion(history, base);
  return (
    old && [
      { measurement: base, siteVersion: old },
      { measurement, siteVersion },
    ]
  );
}

/** A stylesheet with no hash in its name was most likely written by a person, and is its own source. */
function isBundled({ type, url }: Resource): boolean {
  return type === 'script' || stableName(url) !== url;
}

/** Counted over all of the page's files, so that code which only moved to another chunk has not grown. */
async function grownModules(
  maps: SourceMaps,
  file: MappedFile,
  { type }: Resource,
  was: Side,
  now: Side,
): Promise<ModuleGrowth[]> {
  const totals = new Map<string, number>();
  const unmapped: Resource[] = [];
  for (const [side, sign] of [
    [now, 1],
    [was, -1],
  ] as const) {
    for (const resource of codeOf(side).filter((other) => other.type === type)) {
      const sizes = await (await maps.of(side, resource))?.sizes();
      if (!sizes && !codeOf(now).some(({ hash }) => hash === resource.hash)) unmapped.push(resource);
      for (const [name, size] of sizes ?? []) totals.set(name, (totals.get(name) ?? 0) + sign * size);
    }
  }
  // What an old file without a map held is not in the totals, and would look new.
  const shares = unmapped.length > 0 ? file.newShares(await maps.textOf(unmapped)) : null;
  return [...(await file.sizes())]
    .map(([name, size]) => ({
      name,
      deltaBytes: Math.min(Math.round(size * (shares?.get(name) ?? 1)), totals.get(name) ?? 0),
    }))
    .filter(({ deltaBytes }) => deltaBytes > BYTES_OF_NOISE)
    .sort((a, b) => b.deltaBytes - a.deltaBytes)
    .slice(0, MAX_MODULES);
}

function codeOf({ measurement: { samples } }: Side): Resource[] {
  const files = samples
    .slice(0, 1)
    .flatMap(filesOf)
    .filter(({ type, hash }) => hash !== null && (type === 'script' || type === 'stylesheet'));
  return [...new Map(files.map((resource) => [resource.hash, resource])).values()];
}

/** Reads each file's map once in a run. */
export class SourceMaps {
  readonly #read = new Map<string, Promise<MappedFile | null>>();

  constructor(private readonly context: Pick<AuditContext, 'services' | 'site'>) {}

  async of(
    { siteVersion: { url: site, snapshot } }: Pick<Side, 'siteVersion'>,
    { hash }: Pick<Resource, 'hash'>,
  ): Promise<MappedFile | null> {
    if (!snapshot) return null;
    const key = `${snapshot.id} ${hash}`;
    const read = (): Promise<MappedFile | null> | null => {
      const [name] = [...snapshot.files].find(([, blob]) => blob.hash === hash) ?? [];
      const served = { site, snapshot, blobs: this.context.services.blobs };
      return name === undefined
        ? null
        : readMappedFile(served, name, (path) => inRepository(this.context.site, path));
    };
    if (!this.#read.has(key)) this.#read.set(key, Promise.resolve(read()));
    return this.#read.get(key) ?? null;
  }

  /** A stored file that cannot be read is left out, since that must change no verdict. */
  async textOf(files: readonly Resource[]): Promise<string> {
    const { blobs } = this.context.services;
    const texts = files.flatMap(({ hash }) => (hash === null ? [] : blobs.read(hash).then(String, () => '')));
    return (await Promise.all(texts)).join('\n');
  }
}

/** A map's paths start at the site's folder, which may lie below the repository's top. */
function inRepository({ source }: Site, path: string): string {
  if (source.kind !== 'folder') return source.kind === 'git' ? posix.join(source.dir, path) : path;
  const top = ancestorsOf(source.path).find((folder) => existsSync(join(folder, '.git')));
  return top !== undefined && existsSync(join(source.path, path))
    ? relativePosix(top, join(source.path, path))
    : path;
}
