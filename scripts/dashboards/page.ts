import { METRIC_NAMES, METRICS, type VitalName } from '../../src/model/metrics.js';
import { vitalName } from '../../src/publish/prometheus/page-series.js';
import type { Board } from './dashboard.js';
import { toPageInRun } from './links.js';
import { lines, scaleOf, statPanel, vital, type Panel, type PanelBuilder } from './panels.js';
import { BY_PAGE, byPage, PAGES, weekAgo, withLastRun } from './queries.js';

export function page(): Board {
  const byType = (name: string): Panel['queries'] => [
    [`${name}{${PAGES}, type!~"total|third-party"}`, `{{type}} ${BY_PAGE}`],
  ];
  return {
    name: 'Page',
    description: 'One page over time.',
    isOfOnePage: true,
    rows: {
      Now: METRIC_NAMES.map(current),
      Vitals: METRIC_NAMES.map(besideLastWeek),
      Timings: [
        lines(
          {
            title: "LCP's parts",
            description:
              'First byte, load delay, load duration and render delay add up to LCP. Choose one page and profile.',
            width: 12,
            unit: 's',
            queries: [[`vitalsd_page_lcp_part_seconds{${PAGES}}`, `{{part}} ${BY_PAGE}`]],
          },
          { stacked: true },
        ),
        lines({
          title: 'User timings',
          description: "The median time of each of the page's own marks, and the duration of each measure.",
          width: 12,
          unit: 's',
          queries: [[`vitalsd_page_user_timing_seconds{${PAGES}}`, `{{name}} ${BY_PAGE}`]],
          empty: 'The config names no "userTimings"',
        }),
      ],
      Size: [
        {
          title: 'Bytes by type',
          description: 'As transferred: compressed, with headers.',
          unit: 'bytes',
          queries: byType('vitalsd_page_transfer_bytes'),
        },
        {
          title: 'Requests by type',
          description: 'Made during the load.',
          unit: 'none',
          queries: byType('vitalsd_page_requests'),
        },
        {
          title: 'Third parties',
          description: 'The part of those bytes that comes from other hosts.',
          unit: 'bytes',
          queries: [
            [`vitalsd_page_transfer_bytes{${PAGES}, type="third-party"}`, BY_PAGE],
          ] satisfies Panel['queries'],
        },
      ].map((panel) => lines({ ...panel, width: 8 }, { stacked: true })),
    },
  };
}

function current(name: VitalName): PanelBuilder {
  return statPanel({
    title: METRICS[name].label,
    description: 'In the last audit. A click opens the page in vitalsd.',
    width: 4,
    ...scaleOf(name),
    queries: [[withLastRun(byPage(`${vitalName(name)}{${PAGES}}`), 'audit_url'), BY_PAGE]],
    links: [toPageInRun('__field.labels')],
    empty: '-',
  });
}

function besideLastWeek(name: VitalName): PanelBuilder {
  const panel = vital(name, 8);
  return lines({
    ...panel,
    description: `${panel.description} The dotted line is the value a week before.`,
    queries: [...panel.queries, [weekAgo(`${vitalName(name)}{${PAGES}}`), `A week before: ${BY_PAGE}`]],
  }).overrideByQuery('B', [
    { id: 'custom.lineStyle', value: { fill: 'dot', dash: [0, 10] } },
    { id: 'color', value: { mode: 'fixed', fixedColor: 'gray' } },
  ]);
}
