import { METRIC_NAMES } from '../../src/model/metrics.js';
import { vitalName } from '../../src/publish/prometheus/page-series.js';
import type { Board } from './dashboard.js';
import { lines, statPanel, vital, BAD_FROM_ONE, type Panel } from './panels.js';
import { BY_JOURNEY, JOURNEYS } from './queries.js';

const NONE = 'The config has no "journeys"';

export function journeys(): Board {
  const byJourney = (expr: string): Panel['queries'] => [
    [`max by (site, journey, profile) (${expr})`, BY_JOURNEY],
  ];
  const total = (name: string): Panel['queries'] => byJourney(`${name}{${JOURNEYS}, type="total"}`);
  const parts = (label: 'LCP' | 'INP'): Panel => ({
    title: `${label}'s parts`,
    description: `They add up to ${label}. Choose one journey and profile.`,
    width: 12,
    unit: 's',
    queries: [[`vitalsd_journey_${label.toLowerCase()}_part_seconds{${JOURNEYS}}`, `{{part}} ${BY_JOURNEY}`]],
  });
  return {
    name: 'Journeys',
    description: 'The second page of a visit, from the tap on.',
    subject: 'journey',
    rows: {
      Now: [
        statPanel(
          {
            title: 'Result',
            description: 'Whether it has a regression that is neither fixed nor accepted.',
            width: 12,
            unit: 'none',
            steps: BAD_FROM_ONE,
            queries: byJourney(`vitalsd_journey_regressed{${JOURNEYS}}`),
            empty: NONE,
          },
          [
            ['No regression', 'green'],
            ['Regressed', 'red'],
          ],
        ),
        statPanel(
          {
            title: 'Navigation',
            description: 'Whether a script changes the route, or the browser loads a new document.',
            width: 12,
            unit: 'none',
            queries: byJourney(`vitalsd_journey_soft{${JOURNEYS}}`),
            empty: NONE,
          },
          [
            ['Full load', 'text'],
            ['Route change', 'text'],
          ],
        ),
      ],
      Vitals: METRIC_NAMES.map((name) =>
        lines({
          ...vital(name, 8),
          queries: byJourney(`${vitalName(name, 'journey')}{${JOURNEYS}}`),
          empty: name === 'ttfb' ? 'Only a full load has one' : NONE,
        }),
      ),
      Timings: [parts('LCP'), parts('INP')].map((panel) => lines(panel, { stacked: true })),
      Size: [
        {
          title: 'Bytes',
          description: 'What goes over the network after the tap. The cache and prefetches are left out.',
          unit: 'bytes',
          queries: total('vitalsd_journey_transfer_bytes'),
        },
        {
          title: 'Requests',
          description: 'Those that reach the server, revalidations included.',
          unit: 'none',
          queries: total('vitalsd_journey_requests'),
        },
      ].map((panel) => lines({ ...panel, width: 12 })),
    },
  };
}
