import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import type { Subject } from '../../src/publish/prometheus/page-series.js';
import { DATASOURCE, type PanelBuilder } from './panels.js';
import { newCommits, SITES } from './queries.js';

export interface Board {
  name: string;
  description: string;
  /** Its site, profile and page start as one each, in place of all. */
  isOfOnePage?: boolean;
  /** What its last variable chooses. Default: `page`. */
  subject?: Subject;
  /** By the title of each row. The widths of a row's panels add up to whole lines of 24. */
  rows: Record<string, readonly PanelBuilder[]>;
}

export function buildDashboard({
  name,
  description,
  isOfOnePage = false,
  subject = 'page',
  rows,
}: Board): dashboard.Dashboard {
  const builder = new dashboard.DashboardBuilder(`vitalsd: ${name}`)
    .uid(`vitalsd-${name.toLowerCase()}`)
    .description(description)
    .tags(['vitalsd'])
    .time({ from: 'now-7d', to: 'now' })
    .refresh('1m')
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(abovePanels(otherDashboards()))
    .annotation(abovePanels(commits()))
    .variables(variables(isOfOnePage, subject).map((variable) => ({ build: () => variable })));
  let id = 0;
  for (const [title, panels] of Object.entries(rows)) {
    builder.withRow(new dashboard.RowBuilder(title).id(++id));
    for (const panel of panels) builder.withPanel(panel.id(++id));
  }
  return builder.build();
}

function otherDashboards(): dashboard.DashboardLink {
  return new dashboard.DashboardLinkBuilder('vitalsd')
    .type(dashboard.DashboardLinkType.Dashboards)
    .tags(['vitalsd'])
    .includeVars(true)
    .keepTime(true)
    .build();
}

function commits(): dashboard.AnnotationQuery {
  return new dashboard.AnnotationQueryBuilder()
    .name('Commits')
    .datasource(DATASOURCE)
    .enable(true)
    .iconColor('blue')
    .expr(newCommits())
    .titleFormat('{{site}}')
    .textFormat(
      '<a href="{{run_url}}" target="_blank">Run {{run}}</a> of <a href="{{commit_url}}" target="_blank">{{commit}}</a>',
    )
    .tagKeys('branch')
    .build();
}

/**
 * The SDK puts every link and annotation into the controls menu, where Grafana 12.3 draws no links to dashboards:
 * https://github.com/grafana/grafana/issues/115084
 */
function abovePanels<T extends { placement?: unknown }>(control: T): { build: () => T } {
  return { build: () => ({ ...control, placement: undefined }) };
}

/** Plain data, since the SDK's builders add the fields of an interval to every variable. */
function variables(isOfOnePage: boolean, subject: Subject): dashboard.VariableModel[] {
  const ofLabel = (name: string, label: string, query: string): dashboard.VariableModel => ({
    type: dashboard.VariableType.Query,
    name,
    label,
    datasource: DATASOURCE,
    query,
    refresh: dashboard.VariableRefresh.OnTimeRangeChanged,
    sort: dashboard.VariableSort.AlphabeticalAsc,
    // Only then does Grafana escape a value for the regular expressions in the queries.
    multi: true,
    ...(!isOfOnePage && { includeAll: true, allValue: '.*', current: { text: 'All', value: '$__all' } }),
  });
  const [title, label] = subject === 'page' ? ['Page', 'path'] : ['Journey', 'journey'];
  return [
    {
      type: dashboard.VariableType.Datasource,
      name: 'datasource',
      label: 'Data source',
      query: 'prometheus',
    },
    ofLabel('site', 'Site', 'label_values(vitalsd_runs_total, site)'),
    ofLabel('profile', 'Profile', `label_values(vitalsd_page_success{${SITES}}, profile)`),
    ofLabel(
      subject,
      title,
      `label_values(vitalsd_${subject}_success{${SITES}, profile=~"$profile"}, ${label})`,
    ),
  ];
}
