import type { ScriptFunction } from '../model/comparison.js';
import { filesOf, type Resource, type Sides } from '../model/sample.js';
import type { MappedFile } from '../pages/source-maps.js';
import { groupBy } from '../util/groups.js';
import { sum, totalsByKey } from '../util/math.js';

const MAX_FUNCTIONS = 3;
/** A profile is made of samples, so a smaller rise may be chance. */
const NOTABLE = { ms: 10, shareOfLargest: 0.25 };
/** A bundler's loader is charged for compiling the modules that it loads. */
const LOADER = /^webpack\/(bootstrap|runtime)/;

/** Time in one function, per load. The base's is below zero. */
interface Spent extends ScriptFunction {
  ms: number;
}

/** The packages and source files whose code runs longer, each with the function in it that rose most. */
export async function slowerFunctions(
  loads: Sides,
  mapOf: (side: keyof Sides, script: Resource) => Promise<MappedFile | null>,
): Promise<ScriptFunction[]> {
  const spent: Spent[] = [];
  for (const side of ['base', 'candidate'] as const) {
    const weight = (side === 'base' ? -1 : 1) / loads[side].length;
    for (const sample of loads[side]) {
      for (const [url, functions] of groupBy(sample.functions ?? [], (one) => one.url)) {
        const script = filesOf(sample).find((file) => file.url === url && file.type === 'script');
        const file = script && (await mapOf(side, script));
        // Without the base's time, all of the candidate's would look new.
        if (script?.hash && !file && side === 'base' && !isShared(script, loads)) return [];
        for (const { line, column, name, ms } of functions) {
          const place = file?.sourceAt(line, column);
          if (!place || LOADER.test(place.source)) continue;
          // A minifier leaves names of one or two letters, and the map has the name that they replace.
          spent.push({
            ...place,
            name: name.length > 2 ? name : (name && place.name) || null,
            ms: ms * weight,
          });
        }
      }
    }
  }

  const modules = [...groupBy(spent, (part) => part.package ?? part.source).values()]
    .map((parts) => ({ parts, deltaMs: Math.round(sum(parts.map(({ ms }) => ms))) }))
    .sort((a, b) => b.deltaMs - a.deltaMs);
  const least = Math.max(NOTABLE.ms, (modules[0]?.deltaMs ?? 0) * NOTABLE.shareOfLargest);
  return modules
    .filter(({ deltaMs }) => deltaMs >= least)
    .slice(0, MAX_FUNCTIONS)
    .flatMap(({ parts, deltaMs }) => {
      const placeOf = ({ source, line }: Spent): string => `${source}:${line}`;
      const [[busiest] = []] = totalsByKey(parts.map((part) => [placeOf(part), part.ms]));
      const part = parts.findLast((one) => placeOf(one) === busiest);
      return part
        ? { source: part.source, line: part.line, name: part.name, package: part.package, deltaMs }
        : [];
    });
}

function isShared({ hash }: Resource, { candidate }: Sides): boolean {
  return candidate.some((sample) => filesOf(sample).some((file) => file.hash === hash));
}
