import { Counter, Gauge, Registry } from 'prom-client';
import { FAMILIES, GATSBY_FAMILIES, type SiteState } from './series.js';

export const METRICS_CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/**
 * Renders every series from the state as it is now. Nothing is kept between scrapes, so a restart loses
 * nothing, and no series outlives its page.
 */
export function renderMetrics(
  sites: readonly SiteState[],
  { gatsbyNames }: { gatsbyNames: boolean },
): Promise<string> {
  const registry = new Registry();
  const declare = (name: string, help: string, labelNames: string[] = []): Counter | Gauge => {
    const options = { name, help, labelNames, registers: [registry] };
    return name.endsWith('_total') ? new Counter(options) : new Gauge(options);
  };

  for (const { name, help, labels, points } of [...FAMILIES, ...(gatsbyNames ? GATSBY_FAMILIES : [])]) {
    const metric = declare(name, help, ['site', ...labels]);
    for (const site of sites) {
      for (const [own, value] of points(site)) {
        if (typeof value !== 'number') continue;
        const labelled = { site: site.name, ...own };
        if (metric instanceof Gauge) metric.set(labelled, value);
        else metric.inc(labelled, value);
      }
    }
  }

  // prom-client's default set has gauges named `_total`, which promtool rejects, and a timer that never rests.
  const { user, system } = process.cpuUsage();
  declare('process_cpu_seconds_total', 'CPU time of the daemon, without builds and the browser.').inc(
    (user + system) / 1e6,
  );
  declare('process_resident_memory_bytes', 'Resident memory of the daemon.').inc(process.memoryUsage.rss());
  declare('process_start_time_seconds', 'When the daemon started.').inc(
    Math.round(performance.timeOrigin / 1000),
  );
  return registry.metrics();
}
