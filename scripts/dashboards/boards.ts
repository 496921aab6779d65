import { MappingType, type Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { METRIC_NAMES, METRICS, type VitalName } from '../../src/model/metrics.js';
import { vitalName } from '../../src/publish/prometheus/page-series.js';
import {
  bars,
  buildDashboard,
  BY_PAGE,
  statPanel,
  lines,
  PAGES,
  scaleOf,
  SITES,
  toPage,
  type Panel,
} from './parts.js';

const BAD_FROM_ONE: Panel['steps'] = [
  ['green', null],
  ['red', 1],
];

const buildDuration: Panel = {
  title: 'Build duration',
  description: 'Of the last successful build, without the install.',
  width: 12,
  unit: 's',
  queries: [[`vitalsd_build_duration_seconds{${SITES}}`, '{{site}}']],
};

function vital(name: VitalName, width: number): Panel {
  const { label, title, needsSteps } = METRICS[name];
  const note = needsSteps ? ' Only pages with steps have one.' : '';
  return {
    title: label,
    description: `Median ${title}. The dashed lines mark the limits of good and poor.${note}`,
    width,
    ...scaleOf(name),
    queries: [[`${vitalName(name)}{${PAGES}}`, BY_PAGE]],
  };
}

function overview(): Dashboard {
  const verdict = (name: string): string =>
    `max by (site) (vitalsd_last_run_verdict{${SITES}, verdict="${name}"})`;
  const share = (of: (selector: string) => string): string =>
    `sum by (site) (${of(`vitalsd_builds_total{${SITES}, status="success"}`)}) / sum by (site) (${of(`vitalsd_builds_total{${SITES}}`)})`;
  const names = [
    ['Passed', 'green'],
    ['Error', 'orange'],
    ['Failed', 'red'],
  ];
  return buildDashboard('Overview', 'Whether each site is as fast as it was.', [
    statPanel({
      title: 'Verdict',
      description: 'Of the last run on the main branch.',
      width: 6,
      unit: 'none',
      queries: [[`${verdict('error')} + 2 * ${verdict('fail')}`, '{{site}}']],
    }).mappings([
      {
        type: MappingType.ValueToText,
        options: Object.fromEntries(names.map(([text, color], value) => [value, { text, color }])),
      },
    ]),
    statPanel({
      title: 'Pages regressed',
      description: 'Confirmed, and neither fixed nor accepted.',
      width: 6,
      unit: 'none',
      steps: BAD_FROM_ONE,
      queries: [[`sum by (site) (max by (site, path) (vitalsd_page_regressed{${PAGES}}))`, '{{site}}']],
    }),
    statPanel({
      title: 'Build success rate',
      description: "Over the dashboard's range; over all time if no build falls in it.",
      width: 6,
      unit: 'percentunit',
      steps: [
        ['red', null],
        ['orange', 0.8],
        ['green', 0.95],
      ],
      queries: [
        [
          `(${share((selector) => `increase(${selector}[$__range])`)} >= 0) or (${share(String)})`,
          '{{site}}',
        ],
      ],
    }),
    statPanel({
      title: 'Since the last run',
      description: 'A run starts only when something triggers it.',
      width: 6,
      unit: 's',
      queries: [[`time() - vitalsd_last_run_timestamp_seconds{${SITES}}`, '{{site}}']],
    }),
    ...(['lcp', 'fcp'] as const).map((name) =>
      lines({ ...vital(name, 12), title: `${METRICS[name].label} by page` }).dataLinks(toPage()),
    ),
    bars({
      title: 'Worst pages',
      description: 'The ten with the highest LCP now.',
      width: 12,
      ...scaleOf('lcp'),
      queries: [[`sort_desc(topk(10, vitalsd_page_lcp_seconds{${PAGES}}))`, BY_PAGE]],
    }).dataLinks(toPage()),
    bars({
      title: 'Budget use',
      description: 'The ten values nearest to their budget, or furthest over it. Empty if no budget is set.',
      width: 12,
      unit: 'percentunit',
      steps: [
        ['green', null],
        ['orange', 0.9],
        ['red', 1.0001],
      ],
      queries: [[`sort_desc(topk(10, vitalsd_page_budget_ratio{${PAGES}}))`, `{{metric}} ${BY_PAGE}`]],
    }).dataLinks(toPage()),
    lines(buildDuration),
    bars({
      title: 'Audit errors by page',
      description: "Runs in the dashboard's range in which the page could not be measured.",
      width: 12,
      unit: 'none',
      steps: BAD_FROM_ONE,
      queries: [
        [
          `sort_desc(topk(10, round(sum by (site, path, profile) (increase(vitalsd_page_errors_total{${PAGES}}[$__range])))))`,
          BY_PAGE,
        ],
      ],
    }).dataLinks(toPage()),
  ]);
}

function page(): Dashboard {
  const byType = (name: string): Panel['queries'] => [
    [`${name}{${PAGES}, type!~"total|third-party"}`, `{{type}} ${BY_PAGE}`],
  ];
  const stacked: Panel[] = [
    {
      title: "LCP's parts",
      description:
        'First byte, load delay, load duration and render delay add up to LCP. Choose one page and profile.',
      width: 8,
      unit: 's',
      queries: [[`vitalsd_page_lcp_part_seconds{${PAGES}}`, `{{part}} ${BY_PAGE}`]],
    },
    {
      title: 'Bytes by type',
      description: 'As transferred: compressed, with headers.',
      width: 8,
      unit: 'bytes',
      queries: byType('vitalsd_page_transfer_bytes'),
    },
    {
      title: 'Requests by type',
      description: 'Made during the load.',
      width: 8,
      unit: 'none',
      queries: byType('vitalsd_page_requests'),
    },
  ];
  return buildDashboard('Page', 'One page over time.', [
    ...METRIC_NAMES.map((name) => lines(vital(name, 8))),
    ...stacked.map((panel) => lines(panel, { stacked: true })),
  ]);
}

function pipeline(): Dashboard {
  const ofSites = (
    title: string,
    description: string,
    unit: string,
    name: string,
    legend = '{{site}}',
  ): Panel => ({
    title,
    description,
    width: 8,
    unit,
    queries: [[`${name}{${SITES}}`, legend]],
  });
  const ofProcess = (title: string, description: string, unit: string, expr: string): Panel => ({
    title,
    description,
    width: 8,
    unit,
    queries: [[expr, '{{instance}}']],
  });
  const ours = '{job=~"vitalsd.*"}';
  return buildDashboard('Pipeline', 'Where the time of a run goes, and how the daemon is doing.', [
    lines(
      ofSites(
        'Time by stage',
        'Of the last run.',
        's',
        'vitalsd_stage_duration_seconds',
        '{{site}} {{stage}}',
      ),
      { stacked: true },
    ),
    lines(
      ofSites('Output size', "Of the last build's output, uncompressed.", 'bytes', 'vitalsd_output_bytes'),
    ),
    lines(
      ofSites(
        'Pages reused and loaded',
        'A page that did not change is reused.',
        'none',
        'vitalsd_pages',
        '{{site}} {{status}}',
      ),
      { stacked: true },
    ),
    lines(
      ofSites(
        'Build CPU time',
        'Of the last successful build, on all cores.',
        's',
        'vitalsd_build_cpu_seconds',
      ),
    ),
    lines(
      ofSites(
        'Build memory',
        'The peak of the last successful build.',
        'bytes',
        'vitalsd_build_peak_memory_bytes',
      ),
    ),
    lines(
      ofSites(
        'Output by type',
        "Of the last build's output, uncompressed.",
        'bytes',
        'vitalsd_output_type_bytes',
        '{{site}} {{type}}',
      ),
      { stacked: true },
    ),
    lines(ofSites('Queue', 'Runs that wait.', 'none', 'vitalsd_queue_depth')),
    lines(
      ofSites(
        'Browser restarts',
        'So far. A step is a browser that crashed or froze.',
        'none',
        'vitalsd_browser_restarts_total',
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
    lines(
      {
        title: 'Workers',
        description: 'Of a fleet. Without one, there are none.',
        width: 12,
        unit: 'none',
        queries: [['vitalsd_workers', '{{state}}']],
      },
      { stacked: true },
    ),
    lines({
      ...ofProcess(
        'Tasks waiting',
        'Builds and loads that wait for a worker.',
        'none',
        'vitalsd_fleet_tasks_waiting',
      ),
      width: 12,
    }),
    lines(
      ofProcess(
        'Memory',
        'Resident, without builds and the browser.',
        'bytes',
        `process_resident_memory_bytes${ours}`,
      ),
    ),
    lines(
      ofProcess(
        'CPU',
        'Share of one core, without builds and the browser.',
        'percentunit',
        `rate(process_cpu_seconds_total${ours}[$__rate_interval])`,
      ),
    ),
    lines(ofProcess('Uptime', 'A drop is a restart.', 's', `time() - process_start_time_seconds${ours}`)),
  ]);
}

/** By file name. */
export function dashboards(): Record<string, Dashboard> {
  return { 'overview.json': overview(), 'page.json': page(), 'pipeline.json': pipeline() };
}
