import { METRICS } from '../../src/model/metrics.js';
import type { Board } from './dashboard.js';
import { toPageDashboard, toRun } from './links.js';
import {
  BAD_FROM_ONE,
  bars,
  lines,
  scaleOf,
  statPanel,
  vital,
  type Panel,
  type PanelBuilder,
} from './panels.js';
import { BY_PAGE, PAGES, SITES, withLastRun } from './queries.js';
import { lastRuns, pageList, sinceLastWeek } from './tables.js';

const TO_PAGE = [toPageDashboard('__field.labels')];
const SIZE = `vitalsd_page_transfer_bytes{${PAGES}, type="total"}`;
const DOUBTFUL_FROM_ONE: Panel['steps'] = [
  ['green', null],
  ['orange', 1],
];

export function overview(): Board {
  return {
    name: 'Overview',
    description: 'Whether each site is as fast as it was.',
    rows: {
      Now: [...state(), ...pagesToLookAt(), lastRuns()],
      'Against a week ago': [
        sinceLastWeek('LCP', `vitalsd_page_lcp_seconds{${PAGES}}`, 's', 0.1),
        sinceLastWeek('Size', SIZE, 'bytes', 10 * 1024),
      ],
      Pages: pages(),
      'Builds and errors': buildsAndErrors(),
    },
  };
}

function state(): PanelBuilder[] {
  const ofSites = (title: string, description: string, expr: string): Panel => ({
    title,
    description,
    width: 4,
    unit: 'none',
    queries: [[expr, '{{site}}']],
  });
  const verdict = (name: string): string =>
    `max by (site) (vitalsd_last_run_verdict{${SITES}, verdict="${name}"})`;
  const countPages = (name: string): string => `sum by (site) (max by (site, path) (${name}{${PAGES}}))`;
  return [
    statPanel(
      {
        ...ofSites(
          'Verdict',
          'Of the last run on the main branch.',
          withLastRun(`${verdict('error')} + 2 * ${verdict('fail')}`, 'run_url'),
        ),
        links: [toRun('__field.labels')],
      },
      [
        ['Passed', 'green'],
        ['Error', 'orange'],
        ['Failed', 'red'],
      ],
    ),
    statPanel({
      ...ofSites(
        'Pages regressed',
        'Confirmed, and neither fixed nor accepted.',
        countPages('vitalsd_page_regressed'),
      ),
      steps: BAD_FROM_ONE,
    }),
    statPanel({
      ...ofSites(
        'Pages inconclusive',
        'They may be slower, and could not be judged.',
        countPages('vitalsd_page_inconclusive'),
      ),
      steps: DOUBTFUL_FROM_ONE,
    }),
    statPanel({
      ...ofSites(
        'Pages unchecked',
        'They changed, and "discovery.timeLimit" ran out before their turn. The idle daemon goes on with them.',
        `vitalsd_coverage_pages{${SITES}, evidence="unchecked"}`,
      ),
      steps: DOUBTFUL_FROM_ONE,
      empty: 'None',
    }),
    statPanel(
      {
        ...ofSites(
          'Repository',
          'Whether the last poll reached it. Commits go unaudited while it does not.',
          `vitalsd_source_up{${SITES}}`,
        ),
        empty: 'Not polled',
      },
      [
        ['Unreachable', 'red'],
        ['Reachable', 'green'],
      ],
    ),
    statPanel({
      ...ofSites(
        'Since the last run',
        'A run starts only when something triggers it.',
        `time() - vitalsd_last_run_timestamp_seconds{${SITES}}`,
      ),
      unit: 's',
    }),
  ];
}

function pagesToLookAt(): PanelBuilder[] {
  return [
    pageList(
      {
        title: 'Regressed pages',
        description: 'A row for each metric that regressed. The page in vitalsd names the cause.',
        width: 14,
        empty: 'No page has regressed',
      },
      `vitalsd_page_regressed{${PAGES}} == 1`,
      [{ field: 'metric', title: 'Metric' }],
    ),
    pageList(
      {
        title: 'Inconclusive pages',
        description: 'Each keeps its baseline until a run can judge it.',
        width: 10,
        empty: 'Every page was judged',
      },
      `vitalsd_page_inconclusive{${PAGES}} == 1`,
    ),
  ];
}

function pages(): PanelBuilder[] {
  return [
    ...(['lcp', 'fcp'] as const).map((name) =>
      lines({ ...vital(name, 8), title: `${METRICS[name].label} by page`, links: TO_PAGE }),
    ),
    lines({
      title: 'Size by page',
      description: 'As transferred: compressed, with headers.',
      width: 8,
      unit: 'bytes',
      queries: [[SIZE, BY_PAGE]],
      links: TO_PAGE,
    }),
    bars({
      title: 'Worst pages',
      description: 'The ten with the highest LCP now.',
      width: 12,
      ...scaleOf('lcp'),
      queries: [[`sort_desc(topk(10, vitalsd_page_lcp_seconds{${PAGES}}))`, BY_PAGE]],
      links: TO_PAGE,
    }),
    bars({
      title: 'Budget use',
      description:
        'The ten values nearest to their budget, or furthest over it. A full bar is the whole budget.',
      width: 12,
      unit: 'percentunit',
      steps: [
        ['green', null],
        ['orange', 0.9],
        ['red', 1.0001],
      ],
      queries: [[`sort_desc(topk(10, vitalsd_page_budget_ratio{${PAGES}}))`, `{{metric}} ${BY_PAGE}`]],
      links: TO_PAGE,
      empty: 'No budget is set',
    }).max(1),
  ];
}

function buildsAndErrors(): PanelBuilder[] {
  const share = (of: (selector: string) => string): string =>
    `sum by (site) (${of(`vitalsd_builds_total{${SITES}, status="success"}`)}) / sum by (site) (${of(`vitalsd_builds_total{${SITES}}`)})`;
  const errors = `round(sum by (site, path, profile) (increase(vitalsd_page_errors_total{${PAGES}}[$__range])))`;
  return [
    statPanel({
      title: 'Build success rate',
      description: "Over the dashboard's range; over all time if no build falls in it.",
      width: 4,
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
    }).height(11),
    lines({
      title: 'Build duration',
      description: 'Of the last successful build, without the install.',
      width: 10,
      unit: 's',
      queries: [[`vitalsd_build_duration_seconds{${SITES}}`, '{{site}}']],
    }),
    bars({
      title: 'Audit errors by page',
      description: "Runs in the dashboard's range in which the page could not be measured.",
      width: 10,
      unit: 'none',
      steps: BAD_FROM_ONE,
      queries: [[`sort_desc(topk(10, ${errors} > 0))`, BY_PAGE]],
      links: TO_PAGE,
      empty: 'None',
    }),
  ];
}
