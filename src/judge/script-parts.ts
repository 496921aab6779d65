import type { Resource } from '../model/sample.js';
import type { ScriptModule, ScriptPart } from '../model/script-parts.js';
import { stableName } from '../model/stable-name.js';
import { sum } from '../util/math.js';
import { matchResources } from './causes/match-resources.js';

export interface ScriptFile {
  resource: Resource;
  /** What its source map says that it holds. */
  modules?: ScriptModule[] | undefined;
  unusedShare?: number | null;
}

/** The scripts that a page loads for itself. What it prefetches is for other pages. */
/** The parts of two runs that were each analyzed by themselves. Without `before`, no change is known. */
export function partsBetween(
  before: readonly ScriptPart[] | undefined,
  after: readonly ScriptPart[],
): ScriptPart[] {
  const keyOf = ({ name, isFile }: ScriptPart): string => (isFile ? stableName(name) : name);
  const kept = after.filter(({ bytes }) => bytes > 0);
  const had = (before ?? []).filter(({ bytes }) => bytes > 0);
  const sizes = new Map(had.map((part) => [keyOf(part), part.bytes]));
  const present = new Set(kept.map(keyOf));
  return [
    ...kept.map((part) => ({ ...part, baseBytes: before ? (sizes.get(keyOf(part)) ?? 0) : null })),
    ...had
      .filter((part) => !present.has(keyOf(part)))
      .map((part) => ({ ...part, bytes: 0, baseBytes: part.bytes, unusedShare: null })),
  ];
}

export function scriptsOf(resources: readonly Resource[]): Resource[] {
  const scripts = resources.filter(
    ({ type, outcome, hint, transferBytes }) =>
      type === 'script' && outcome === 'ok' && hint !== 'prefetch' && transferBytes > 0,
  );
  return [...new Map(scripts.map((resource) => [resource.url, resource])).values()];
}

/** The largest first. Each is added up over all files, so that code which only moved to another chunk has not grown. */
export function scriptParts(
  files: readonly ScriptFile[],
  baseFiles: readonly ScriptFile[] | null,
): ScriptPart[] {
  const resourcesOf = (some: readonly ScriptFile[]): Resource[] => some.map(({ resource }) => resource);
  const matches = matchResources(resourcesOf(baseFiles ?? []), resourcesOf(files));
  const todaysUrls = new Map([...matches].map(([now, was]) => [was, now.url]));
  const hasMap = new Map(baseFiles?.map(({ resource, modules }) => [resource, modules !== undefined]));
  // Were only one side's file mapped, all that it holds would look new or gone.
  const isComparable =
    baseFiles !== null &&
    files.every(({ resource, modules }) => {
      const was = matches.get(resource);
      return !was || hasMap.get(was) === (modules !== undefined);
    });
  const now = files.flatMap((file) => partsOf(file, file.resource.url));
  const before = isComparable
    ? baseFiles.flatMap((file) => partsOf(file, todaysUrls.get(file.resource) ?? file.resource.url))
    : [];
  return [...new Map([...before, ...now].map(({ name, isFile }) => [name, isFile]))]
    .map(([name, isFile]): ScriptPart => {
      const own = now.filter((part) => part.name === name);
      const bytes = sum(own.map((part) => part.bytes));
      const isKnown = bytes > 0 && own.every(({ unusedShare }) => unusedShare !== null);
      return {
        name,
        isFile,
        bytes,
        baseBytes: isComparable
          ? sum(before.flatMap((part) => (part.name === name ? part.bytes : [])))
          : null,
        unusedShare: isKnown ? sum(own.map((part) => part.bytes * (part.unusedShare ?? 0))) / bytes : null,
      };
    })
    .sort((a, b) => b.bytes - a.bytes);
}

function partsOf(
  { resource, modules, unusedShare = null }: ScriptFile,
  url: string,
): Omit<ScriptPart, 'baseBytes'>[] {
  return (modules ?? [{ name: null, bytes: resource.transferBytes, unusedShare }]).map((module) => ({
    ...module,
    name: module.name ?? url,
    isFile: module.name === null,
  }));
}
