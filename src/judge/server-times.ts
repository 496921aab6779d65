import type { Sample, Sides } from '../model/sample.js';
import { formatMs } from '../model/text/format.js';
import type { Notice } from '../runtime/errors.js';
import { median } from '../util/math.js';

/** How long the servers of two recorded sites took, which is in none of their timings. Empty for other sites. */
export function serverTimes(pages: readonly Sides[]): Notice[] {
  const medianOf = (samples: readonly Sample[]): number =>
    median(samples.flatMap(({ resources }) => resources.flatMap(({ serverMs }) => serverMs ?? [])));
  const base = medianOf(pages.flatMap((page) => page.base));
  const candidate = medianOf(pages.flatMap((page) => page.candidate));
  if (Number.isNaN(base + candidate)) return [];
  const message = `The base's server took a median of ${formatMs(base)} to answer, and the candidate's ${formatMs(candidate)}. That time is left out of all timings.`;
  return [{ code: 'server-time', message }];
}
