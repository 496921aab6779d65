import type { Board } from './dashboard.js';
import { lines, type Panel } from './panels.js';
import { SITES } from './queries.js';

const OUR_JOBS = '{job=~"vitalsd.*"}';

export function pipeline(): Board {
  const stacked = { stacked: true };
  return {
    name: 'Pipeline',
    description: 'Where the time of a run goes, and how the daemon is doing.',
    rows: {
      Runs: [
        lines(
          ofSites('Time by stage', 'Of the last run.', 's', 'vitalsd_stage_duration_seconds', 'stage'),
          stacked,
        ),
        lines(ofSites('Queue', 'Runs that wait.', 'none', 'vitalsd_queue_depth')),
        lines({
          ...ofSites(
            'Repository',
            '1 while the last poll reached it, and 0 while it did not.',
            'none',
            'vitalsd_source_up',
          ),
          empty: 'Not polled',
        })
          .max(1)
          .decimals(0),
      ],
      Audits: [
        lines(
          ofSites(
            'Pages reused and loaded',
            'A page that did not change is reused.',
            'none',
            'vitalsd_pages',
            'status',
          ),
          stacked,
        ),
        lines(
          {
            ...ofSites(
              'Pages by evidence',
              "How all of the build's pages were checked, once for each profile.",
              'none',
              'vitalsd_coverage_pages',
              'evidence',
            ),
            empty: 'Nothing was compared',
          },
          stacked,
        ),
        lines(
          ofSites(
            'Probe misses',
            'So far. A step is a regression that a probe had cleared and timed loads found.',
            'none',
            'vitalsd_probe_misses_total',
          ),
        ),
        lines(
          {
            title: 'Loads',
            description: 'So far. A probe is the cheap kind of load.',
            width: 12,
            unit: 'none',
            queries: [
              [`vitalsd_loads_total{${SITES}} - vitalsd_probes_total{${SITES}}`, '{{site}} timed'],
              [`vitalsd_probes_total{${SITES}}`, '{{site}} probes'],
            ],
          },
          stacked,
        ),
        lines({
          ...ofSites(
            'Browser restarts',
            'So far. A step is a browser that crashed or froze.',
            'none',
            'vitalsd_browser_restarts_total',
          ),
          width: 12,
        }),
      ],
      Builds: [
        lines({
          ...ofSites(
            'Build CPU time',
            'Of the last successful build, on all cores.',
            's',
            'vitalsd_build_cpu_seconds',
          ),
          width: 12,
        }),
        lines({
          ...ofSites(
            'Build memory',
            'The peak of the last successful build.',
            'bytes',
            'vitalsd_build_peak_memory_bytes',
          ),
          width: 12,
        }),
        lines({
          ...ofSites(
            'Output size',
            "Of the last build's output, uncompressed.",
            'bytes',
            'vitalsd_output_bytes',
          ),
          width: 12,
        }),
        lines(
          {
            ...ofSites(
              'Output by type',
              "Of the last build's output, uncompressed.",
              'bytes',
              'vitalsd_output_type_bytes',
              'type',
            ),
            width: 12,
          },
          stacked,
        ),
      ],
      'Fleet and messages': [
        lines(
          ofProcess(
            'Workers',
            'Of a fleet. Without one, there are none.',
            'none',
            'vitalsd_workers',
            'state',
          ),
          stacked,
        ),
        lines(
          ofProcess(
            'Tasks waiting',
            'Builds and loads that wait for a worker.',
            'none',
            'vitalsd_fleet_tasks_waiting',
          ),
        ),
        lines(
          ofProcess(
            'Undelivered messages',
            'Notifications and commit statuses in the outbox.',
            'none',
            'vitalsd_outbox_messages',
          ),
        ),
      ],
      Health: [
        lines(ofProcess('Browser', '1 if it started when that was last tried.', 'none', 'vitalsd_browser_up'))
          .max(1)
          .decimals(0),
        lines(ofProcess('Database', '0 once it was deleted or cut short.', 'none', 'vitalsd_database_up'))
          .max(1)
          .decimals(0),
        lines(ofProcess('Free disk space', 'For the data folder.', 'bytes', 'vitalsd_disk_free_bytes')),
      ],
      Process: [
        lines(
          ofProcess(
            'Memory',
            'Resident, without builds and the browser.',
            'bytes',
            `process_resident_memory_bytes${OUR_JOBS}`,
          ),
        ),
        lines(
          ofProcess(
            'CPU',
            'Share of one core, without builds and the browser.',
            'percentunit',
            `rate(process_cpu_seconds_total${OUR_JOBS}[$__rate_interval])`,
          ),
        ),
        lines(
          ofProcess('Uptime', 'A drop is a restart.', 's', `time() - process_start_time_seconds${OUR_JOBS}`),
        ),
      ],
    },
  };
}

/** One line for each site, and for each value of `label`. */
function ofSites(title: string, description: string, unit: string, name: string, label?: string): Panel {
  const legend = label === undefined ? '{{site}}' : `{{site}} {{${label}}}`;
  return { title, description, width: 8, unit, queries: [[`${name}{${SITES}}`, legend]] };
}

function ofProcess(
  title: string,
  description: string,
  unit: string,
  expr: string,
  label = 'instance',
): Panel {
  return { title, description, width: 8, unit, queries: [[expr, `{{${label}}}`]] };
}
