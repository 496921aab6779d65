import { Counter, Gauge, Registry } from 'prom-client';
import { FAMILIES, GATSBY_FAMILIES, type SiteState } from './site-series.js';

export const METRICS_CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

const BROWSER_UP = ['vitalsd_browser_up', 'Whether the browser started when that was last tried.'] as const;

export interface DaemonState {
  gatsbyNames: boolean;
  undelivered: number | null;
  isBrowserUp: boolean | null;
  isDatabaseUp: boolean;
  isDiskFull: boolean;
  freeBytes: number | null;
  fleet: { isFleet: boolean; workers: readonly { site: string | null }[]; waiting: number };
  /** Absent without a fleet. */
  isRedisUp?: boolean | undefined;
}

/** Renders all but the pages' series from the state as it is now, so a restart loses nothing. */
export function renderMetrics(
  sites: readonly SiteState[],
  {
    gatsbyNames,
    undelivered,
    fleet,
    isRedisUp,
    isBrowserUp,
    isDatabaseUp,
    isDiskFull,
    freeBytes,
  }: DaemonState,
): Promise<string> {
  const registry = processRegistry();
  for (const { name, help, labels, points } of [...FAMILIES, ...(gatsbyNames ? GATSBY_FAMILIES : [])]) {
    const metric = declare(registry, name, help, ['site', ...labels]);
    for (const site of sites) {
      for (const [own, value] of points(site)) {
        if (typeof value !== 'number') continue;
        const labelled = { site: site.name, ...own };
        if (metric instanceof Gauge) metric.set(labelled, value);
        else metric.inc(labelled, value);
      }
    }
  }
  addValues(registry, [
    ['vitalsd_outbox_messages', 'Notifications and commit statuses that wait to be delivered.', undelivered],
    ['vitalsd_fleet_tasks_waiting', 'Builds and loads that wait for a worker.', fleet.waiting],
    ['vitalsd_dispatcher', 'Whether runs are done by workers.', fleet.isFleet],
    ['vitalsd_redis_up', 'Whether the dispatcher can write to Redis.', isRedisUp],
    [...BROWSER_UP, isBrowserUp],
    [
      'vitalsd_database_up',
      'Whether the database is still the one that was opened, and whole.',
      isDatabaseUp,
    ],
    ['vitalsd_disk_full', 'Whether the data folder has no room for a run.', isDiskFull],
    ['vitalsd_disk_free_bytes', 'Free space for the data folder.', freeBytes],
  ]);
  const workers = declare(registry, 'vitalsd_workers', 'Workers that are connected.', ['state']);
  const busy = fleet.workers.filter(({ site }) => site !== null).length;
  workers.inc({ state: 'busy' }, busy);
  workers.inc({ state: 'idle' }, fleet.workers.length - busy);
  return registry.metrics();
}

export function renderWorkerMetrics(worker: {
  busy: boolean;
  tasksDone: number;
  isBrowserUp: boolean | null;
}): Promise<string> {
  const registry = processRegistry();
  addValues(registry, [
    ['vitalsd_worker_busy', 'Whether the worker has a task.', worker.busy],
    ['vitalsd_worker_tasks_total', 'Tasks that the worker has finished.', worker.tasksDone],
    [...BROWSER_UP, worker.isBrowserUp],
  ]);
  return registry.metrics();
}

/** A value that is unknown gets no series. */
function addValues(
  registry: Registry,
  values: readonly (readonly [name: string, help: string, value: number | boolean | null | undefined])[],
): void {
  for (const [name, help, value] of values)
    if (value !== null && value !== undefined) declare(registry, name, help).inc(Number(value));
}

// prom-client's default set has gauges named `_total`, which promtool rejects, and a timer that runs constantly.
function processRegistry(): Registry {
  const registry = new Registry();
  const { user, system } = process.cpuUsage();
  declare(registry, 'process_cpu_seconds_total', 'CPU time, without builds and the browser.').inc(
    (user + system) / 1e6,
  );
  declare(registry, 'process_resident_memory_bytes', 'Resident memory.').inc(process.memoryUsage.rss());
  declare(registry, 'process_start_time_seconds', 'When the process started.').inc(
    Math.round(performance.timeOrigin / 1000),
  );
  return registry;
}

function declare(registry: Registry, name: string, help: string, labelNames: string[] = []): Counter | Gauge {
  const options = { name, help, labelNames, registers: [registry] };
  return name.endsWith('_total') ? new Counter(options) : new Gauge(options);
}
