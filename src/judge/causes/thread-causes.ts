// Causes that keep the main thread busy for longer: scripts, and style and layout.
import { createCause } from '../../model/comparison.js';
import { filesOf, type Resource, type Sample, type Sides, type ThreadTime } from '../../model/sample.js';
import { formatMs } from '../../model/text/format.js';
import { groupBy } from '../../util/groups.js';
import { median, sum } from '../../util/math.js';
import { NOTABLE_MS } from './page-causes.js';
import { isData, type PossibleCause, type Typical } from './resource-causes.js';

/** How much longer something runs before LCP, in TBT, and in the interaction that gave INP. */
type Rise = Record<'early' | 'blocking' | 'inp', number>;

/** A page that recalculates or lays out this many times as often is made to by its scripts. */
const MORE_LAYOUTS = 1.5;
/** webpack's loader changes with the name of any chunk, and is charged for compiling the modules that it loads. */
const LOADER = /\/(runtime~|webpack-)[^/]*$/;

/**
 * Where a script that runs longer is unchanged, the data that grew or the script that changed is named instead. A timed
 * load knows only the script in which a task began: https://w3c.github.io/long-animation-frames/
 */
export function scriptCauses(
  sides: Sides,
  { candidate, matches }: Typical,
  files: readonly PossibleCause[],
): PossibleCause[] {
  const input = mostGrown(
    files,
    (file, kind) => file.type === 'script' || (isData(file) && kind !== 'changed'),
  );
  const data = input?.resource?.type === 'script' ? undefined : input;
  const urls = new Set(sides.candidate.flatMap(({ scripts }) => scripts.map(({ url }) => url)));
  const scripts = [...urls].map((url) => {
    const now = filesOf(candidate).find((resource) => resource.url === url);
    const was = now && matches.get(now);
    const isUntouched =
      LOADER.test(url) ||
      (Boolean(now?.hash) && now?.hash === was?.hash && now?.renderBlocking === was?.renderBlocking);
    const timeOf = (name: string) => (sample: Sample) => sample.scripts.find((script) => script.url === name);
    const rise = riseOf(sides, timeOf(was?.url ?? url), timeOf(url), isUntouched);
    const blamed = isUntouched && !data && input?.resource ? input.resource : now;
    return { url: blamed?.url ?? url, blamed, rise, isUntouched };
  });

  return [...groupBy(scripts, ({ url }) => url)].flatMap(([url, group]): PossibleCause[] => {
    const total = (part: keyof Rise): number => sum(group.map(({ rise }) => rise[part]));
    const rise = { early: total('early'), blocking: total('blocking'), inp: total('inp') };
    const deltaMs = Math.round(Math.max(...Object.values(rise)));
    if (deltaMs < NOTABLE_MS) return [];
    const effect = describeRise(rise, candidate);
    const isUntouched = group.every((script) => script.isUntouched);
    if (isUntouched && data) {
      const text = `${data.cause.text}, and the unchanged ${url} ${effect}`;
      return [{ cause: { ...data.cause, deltaMs, text }, cost: costOf(rise) }];
    }
    const blamed = group[0]?.blamed;
    const subject = blamed?.type === 'document' ? 'inline-script' : 'file';
    const name =
      subject === 'file' ? `${blamed && !matches.has(blamed) ? 'new ' : ''}script` : 'an inline script';
    const deltaBytes = blamed ? blamed.transferBytes - (matches.get(blamed)?.transferBytes ?? 0) : null;
    const cause = createCause({
      kind: 'script',
      subject,
      url,
      deltaBytes,
      deltaMs,
      text: `${name} ${effect}`,
    });
    // Without new data, an untouched script may have run longer by chance.
    return [{ cause, cost: costOf(rise, isUntouched ? 0.5 : 1) }];
  });
}

/** Style and layout take longer. A stylesheet that changed is why, unless a changed script asks for them more often. */
export function styleCauses(
  sides: Sides,
  { candidate }: Typical,
  files: readonly PossibleCause[],
): PossibleCause[] {
  const timeOf = ({ styleAndLayout }: Sample): ThreadTime | undefined => styleAndLayout;
  const rise = riseOf(sides, timeOf, timeOf, true);
  const deltaMs = Math.round(Math.max(...Object.values(rise)));
  const countOf = (samples: readonly Sample[]): number =>
    median(samples.map(({ styleAndLayout }) => styleAndLayout?.count ?? 0));
  const order =
    countOf(sides.candidate) >= countOf(sides.base) * MORE_LAYOUTS
      ? ['script', 'stylesheet', 'document']
      : ['stylesheet', 'script', 'document'];
  const [blamed] = order.flatMap((type) => mostGrown(files, (file) => file.type === type) ?? []);
  if (deltaMs < NOTABLE_MS || !blamed) return [];
  const text = `${blamed.cause.text}, and the work on style and layout ${describeRise(rise, candidate)}`;
  return [{ cause: { ...blamed.cause, kind: 'style', deltaMs, text }, cost: costOf(rise) }];
}

function mostGrown(
  files: readonly PossibleCause[],
  isWanted: (file: Resource, kind: PossibleCause['cause']['kind']) => boolean,
): PossibleCause | undefined {
  return files
    .filter(({ resource, cause }) => resource && isWanted(resource, cause.kind))
    .sort((a, b) => (b.cause.deltaBytes ?? 0) - (a.cause.deltaBytes ?? 0))[0];
}

function riseOf(
  sides: Sides,
  inBase: (sample: Sample) => ThreadTime | undefined,
  inCandidate: (sample: Sample) => ThreadTime | undefined,
  isUntouched: boolean,
): Rise {
  const growth = (key: keyof ThreadTime): number =>
    median(sides.candidate.map((sample) => inCandidate(sample)?.[key] ?? 0)) -
    median(sides.base.map((sample) => inBase(sample)?.[key] ?? 0));
  return {
    // If LCP is later, more of the same work falls before it. That is an effect of the delay, and not its cause.
    early: Math.min(growth('earlyMs'), isUntouched ? growth('totalMs') : Infinity),
    blocking: growth('blockingMs'),
    inp: growth('inpMs'),
  };
}

function describeRise({ early, blocking, inp }: Rise, candidate: Sample): string {
  const element = candidate.inp?.element ?? candidate.tapped;
  // A tap's handler also delays the paint and blocks the thread, by as much.
  if (inp > Math.max(early, blocking) / 2)
    return `runs ${formatMs(inp)} longer in the interaction${element ? ` with ${element}` : ''}`;
  return blocking >= early
    ? `blocks the main thread for ${formatMs(blocking)} more`
    : `runs ${formatMs(early)} longer before LCP`;
}

function costOf({ early, blocking, inp }: Rise, weight = 1): PossibleCause['cost'] {
  return {
    tbt: blocking * weight,
    inp: Math.max(inp, blocking / 2) * weight,
    lcp: early * weight,
    fcp: early * weight,
  };
}
