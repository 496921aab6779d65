import { byMetric, metricNamesIn, PAINT_METRICS } from '../model/metrics.js';
import type { Probe } from '../model/probe.js';
import type { Pair, Resource, Sample } from '../model/sample.js';
import { matchResources } from './causes/match-resources.js';

/** Completes a timed load that ended early with the requests, content and warnings that only its probe waited for. */
export function withLaterRequests(timed: Sample, { sample: probed }: Probe): Sample {
  const arrived = timed.resources.filter(({ outcome }) => outcome !== 'unfinished');
  const matched = new Set(matchResources(probed.resources, arrived).values());
  const later = probed.resources
    .filter((resource) => !matched.has(resource))
    .map((resource) =>
      withTimesOf(
        timed.resources.find(({ url }) => url === resource.url),
        resource,
      ),
    );
  const own = timed.warnings.filter(
    ({ code }) => code !== 'unfinished-request' && !probed.warnings.some((other) => other.code === code),
  );
  return {
    ...timed,
    resources: [...arrived, ...later].sort((a, b) => a.startMs - b.startMs),
    asked: [...new Set([...timed.asked, ...probed.asked])].sort(),
    content: probed.content,
    errors: [...new Set([...(timed.errors ?? []), ...(probed.errors ?? [])])],
    usedChance: timed.usedChance || probed.usedChance,
    warnings: [...probed.warnings, ...own],
  };
}

/** A load that ended at its LCP, without the figures that would have gone on growing. */
export function withPaintsOnly(timed: Sample): Sample {
  const { metrics, scripts } = timed;
  return {
    ...timed,
    metrics: byMetric(metricNamesIn(metrics), (name) =>
      PAINT_METRICS.includes(name) ? (metrics[name] ?? null) : null,
    ),
    shifts: [],
    scripts: scripts.map((script) => ({ ...script, totalMs: 0, blockingMs: 0 })),
  };
}

/** false if either load ended at its LCP. Every other load that paints has a TBT. */
export function isWholePair({ base, candidate }: Pair): boolean {
  return [base, candidate].every(({ metrics }) => metrics.tbt !== null || metrics.lcp === null);
}

/** The sample of an equivalent page: its stored timings, with the files, sizes and warnings of today's probe. */
export function withTodaysFiles(stored: Sample, { sample: today }: Probe): Sample {
  const matches = matchResources(stored.resources, today.resources);
  return {
    ...stored,
    lcp: stored.lcp && { ...(today.lcp ?? stored.lcp), parts: stored.lcp.parts },
    resources: today.resources.map((resource) => {
      const was = matches.get(resource);
      return was?.hash === resource.hash && was.url === resource.url && was.outcome === resource.outcome
        ? { ...was, late: resource.late }
        : withTimesOf(was, resource);
    }),
    hints: today.hints,
    journey: today.journey,
    content: today.content,
    errors: today.errors,
    asked: today.asked,
    usedChance: today.usedChance,
    warnings: today.warnings,
  };
}

/** For a page that is not timed: its files and sizes, and no metric. */
export function untimedSample({ sample }: Probe): Sample {
  return {
    ...sample,
    metrics: byMetric(metricNamesIn(sample.metrics), () => null),
    lcp: null,
    inp: undefined,
    shifts: [],
  };
}

function withTimesOf(timed: Resource | undefined, probed: Resource): Resource {
  if (!timed) return probed;
  const endMs = probed.endMs === null ? null : (timed.endMs ?? timed.startMs + probed.endMs - probed.startMs);
  return { ...probed, startMs: timed.startMs, endMs, connectMs: timed.connectMs };
}
