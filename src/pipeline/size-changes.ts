import { resizedFiles, type FileGroup, type NamedBlob } from '../change/sizes.js';
import { chooseEncoding, compress, typeOf } from '../host/proxy/compression.js';
import type { ModuleGrowth } from '../model/comparison.js';
import type { SizeChange } from '../model/growth.js';
import type { SiteVersion } from '../model/site-version.js';
import { sum, totalsByKey } from '../util/math.js';
import type { SourceMaps } from './name-modules.js';
import type { RunContext } from './run-context.js';

const LEAST_BYTES = 1024;
const MAX_ROWS = 10;
/** Only so many are compressed, and only so many have their maps read, which takes up to a second each. */
const MAX_READ = { files: 30, maps: 3 };
const MAX_MODULES = 3;

type Versions = Record<keyof FileGroup, SiteVersion>;

/** The files that grew or shrank most between two builds. undefined where either is a live site. */
export async function sizeChangesOf(
  { services, site }: RunContext,
  maps: SourceMaps,
  versions: Versions,
): Promise<SizeChange[] | undefined> {
  const before = versions.base.snapshot;
  const after = versions.candidate.snapshot;
  if (!before || !after) return undefined;
  // A stored file that cannot be read counts uncompressed, since that must change no verdict.
  const sentSize = async ([name, { hash, size }]: NamedBlob): Promise<number> => {
    const encoding = chooseEncoding({ type: typeOf(name), size }, site.compression ?? 'br');
    const content = encoding && (await services.blobs.read(hash).catch(() => null));
    return content ? (await compress(content, encoding)).length : size;
  };
  const totalOf = async (files: readonly NamedBlob[]): Promise<number> =>
    sum(await Promise.all(files.map(sentSize)));

  const rows: { group: FileGroup; change: SizeChange }[] = [];
  for (const group of resizedFiles(before, after, LEAST_BYTES).slice(0, MAX_READ.files)) {
    const [file = ''] = group.candidate[0] ?? group.base[0] ?? [];
    rows.push({
      group,
      change: { file, baseBytes: await totalOf(group.base), bytes: await totalOf(group.candidate) },
    });
  }
  const growthOf = ({ change }: (typeof rows)[number]): number => change.bytes - change.baseBytes;
  const shown = rows
    .filter((row) => Math.abs(growthOf(row)) >= LEAST_BYTES)
    .sort((a, b) => Math.abs(growthOf(b)) - Math.abs(growthOf(a)))
    .slice(0, MAX_ROWS);
  const grownCode = shown.filter((row) => growthOf(row) > 0 && /\.(m?js|css)$/.test(row.change.file));
  for (const row of grownCode.slice(0, MAX_READ.maps)) {
    const modules = await grownModules(maps, row.group, versions, growthOf(row));
    if (modules.length > 0) row.change.modules = modules;
  }
  return shown.map(({ change }) => change);
}

/** Empty unless all the files have maps. A module's size is an estimate, and is not let exceed the file's `growth`. */
async function grownModules(
  maps: SourceMaps,
  group: FileGroup,
  versions: Versions,
  growth: number,
): Promise<ModuleGrowth[]> {
  const sizes: [string, number][] = [];
  for (const side of ['base', 'candidate'] as const) {
    for (const [, blob] of group[side]) {
      const file = await maps.of({ siteVersion: versions[side] }, blob);
      if (!file) return [];
      for (const [name, size] of await file.sizes()) sizes.push([name, side === 'base' ? -size : size]);
    }
  }
  return totalsByKey(sizes)
    .filter(([, bytes]) => bytes >= LEAST_BYTES)
    .slice(0, MAX_MODULES)
    .map(([name, bytes]) => ({ name, deltaBytes: Math.min(bytes, growth) }));
}
