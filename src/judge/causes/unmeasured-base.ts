// A blocked file costs nothing, so a page looks slower once it serves that file itself. That excuses the cost of the
// file, and nothing else.
import type { Cause } from '../../model/comparison.js';
import type { MetricName } from '../../model/metrics.js';
import type { Sample, Sides } from '../../model/sample.js';
import type { Notice } from '../../runtime/errors.js';
import { sum } from '../../util/math.js';
import { listSome } from '../../util/words.js';
import { costIn, endOf, typicalOf, type PossibleCause, type Typical } from './resource-causes.js';

/** How much a metric worsened, and from how much on that matters. */
export interface Worsening {
  name: MetricName;
  size: number;
  threshold: number;
}

/** To parse a file and to paint with it may take this much longer than to fetch it. */
const WITH_RENDERING = 1.25;

/** The `not-comparable` warning, if the regression's first cause is a file that is now self-hosted. */
export function unmeasuredBase(sides: Sides, cause: Cause | undefined): Notice | null {
  const files = [...(typicalOf(sides)?.selfHosted ?? [])];
  const urls = files.map(([{ url }]) => url);
  if (!urls.some((url) => url === cause?.url)) return null;
  const hosts = new Set(files.map(([, { url }]) => URL.parse(url)?.host ?? url));
  const message =
    `It cannot be compared with its baseline, whose files from ${listSome([...hosts])} were not loaded and so cost nothing. ` +
    `It now loads ${listSome(urls, 3)} in their place, and is compared from this version on.`;
  return { code: 'not-comparable', message };
}

/** The causes about self-hosted files, if those leave nothing over that matters. Otherwise all the other causes. */
export function excusedOrLeftOver(
  causes: readonly PossibleCause[],
  typical: Typical,
  changes: readonly Worsening[],
): PossibleCause[] {
  const files = [...typical.selfHosted.keys()];
  const excused = causes.filter(({ cause }) => files.some(({ url }) => url === cause.url));
  const others = causes.filter((possible) => !excused.includes(possible));
  // Text moves when its font arrives.
  const hasFont = files.some(({ type }) => type === 'font');
  const unrelated = others.filter(({ cause, isEffect }) => !isEffect && !(hasFont && cause.kind === 'shift'));
  const canExplain = ({ name, size, threshold }: Worsening): boolean => {
    if (name === 'lcp' || name === 'fcp') return size - longestDelay(typical) < threshold;
    return name === 'cls' ? hasFont : excused.some((possible) => costIn(name, possible) > 0);
  };
  const isLeftOver = (change: Worsening): boolean =>
    !canExplain(change) ||
    sum(unrelated.map((possible) => costIn(change.name, possible))) >= change.threshold;
  return excused.length === 0 || changes.some(isLeftOver) ? others : excused;
}

/** The most that the self-hosted files can add to a paint: their time on the link, and the script work that is new. */
function longestDelay({ base, candidate, selfHosted }: Typical): number {
  const files = [...selfHosted.keys()];
  const onLink = Math.max(...files.map(endOf)) - Math.min(...files.map(({ startMs }) => startMs));
  const workOf = ({ scripts }: Sample): number => sum(scripts.map(({ earlyMs }) => earlyMs));
  return onLink * WITH_RENDERING + Math.max(0, workOf(candidate) - workOf(base));
}
