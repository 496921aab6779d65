import * as bargauge from '@grafana/grafana-foundation-sdk/bargauge';
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import * as prometheus from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';
import { METRICS, type VitalName } from '../../src/model/metrics.js';

export const SITES = 'site=~"$site"';
export const PAGES = `${SITES}, profile=~"$profile", path=~"$page"`;
export const BY_PAGE = '{{site}} {{path}} ({{profile}})';

const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

export interface Panel {
  title: string;
  description: string;
  /** Of 24 columns. */
  width: number;
  /** A Grafana unit id. */
  unit: string;
  queries: [expr: string, legend: string][];
  /** Each colour with the value from which it holds. */
  steps?: [color: string, from: number | null][];
}

type Builder = timeseries.PanelBuilder | stat.PanelBuilder | bargauge.PanelBuilder;

/** A vital's unit, and its good and poor limits. */
export function scaleOf(name: VitalName): Pick<Panel, 'unit' | 'steps'> {
  const { unit, good, poor } = METRICS[name];
  const factor = unit === 'ms' ? 1000 : 1;
  return {
    unit: unit === 'ms' ? 's' : 'none',
    steps: [
      ['green', null],
      ['orange', good / factor],
      ['red', poor / factor],
    ],
  };
}

export function lines(panel: Panel, { stacked = false } = {}): timeseries.PanelBuilder {
  const mode = panel.steps ? common.GraphThresholdsStyleMode.Dashed : common.GraphThresholdsStyleMode.Off;
  return (
    fill(new timeseries.PanelBuilder(), panel, 'range')
      .height(9)
      .min(0)
      // A value holds from one run to the next.
      .lineInterpolation(common.LineInterpolation.StepAfter)
      .fillOpacity(stacked ? 60 : 0)
      .stacking(
        new common.StackingConfigBuilder().mode(
          stacked ? common.StackingMode.Normal : common.StackingMode.None,
        ),
      )
      .thresholdsStyle(new common.GraphThresholdsStyleConfigBuilder().mode(mode))
      .legend(
        new common.VizLegendOptionsBuilder()
          .showLegend(true)
          .displayMode(common.LegendDisplayMode.List)
          .placement(common.LegendPlacement.Bottom),
      )
  );
}

export function statPanel(panel: Panel): stat.PanelBuilder {
  return fill(new stat.PanelBuilder(), panel, 'instant')
    .height(4)
    .reduceOptions(lastValue())
    .graphMode(common.BigValueGraphMode.None);
}

export function bars(panel: Panel): bargauge.PanelBuilder {
  return fill(new bargauge.PanelBuilder(), panel, 'instant')
    .height(9)
    .min(0)
    .reduceOptions(lastValue())
    .orientation(common.VizOrientation.Horizontal)
    .displayMode(common.BarGaugeDisplayMode.Basic);
}

/** Leads from a page's series to its own dashboard. */
export function toPage(): dashboard.DashboardLinkBuilder[] {
  const variables = Object.entries({ site: 'site', profile: 'profile', page: 'path' }).map(
    ([name, label]) => `var-${name}=\${__field.labels.${label}:percentencode}`,
  );
  return [
    new dashboard.DashboardLinkBuilder('Open this page').url(
      `/d/vitalsd-page?${variables.join('&')}&\${__url_time_range}`,
    ),
  ];
}

export function buildDashboard(
  name: string,
  description: string,
  panels: readonly Builder[],
): dashboard.Dashboard {
  const commits = `vitalsd_revision_info{${SITES}}`;
  const builder = new dashboard.DashboardBuilder(`vitalsd: ${name}`)
    .uid(`vitalsd-${name.toLowerCase()}`)
    .description(description)
    .tags(['vitalsd'])
    .time({ from: 'now-24h', to: 'now' })
    .refresh('1m')
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(
      new dashboard.DashboardLinkBuilder('vitalsd')
        .type(dashboard.DashboardLinkType.Dashboards)
        .tags(['vitalsd'])
        .includeVars(true)
        .keepTime(true),
    )
    .withVariable(
      new dashboard.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'),
    )
    .withVariable(variable('site', 'label_values(vitalsd_runs_total, site)', true))
    .withVariable(variable('profile', `label_values(vitalsd_page_success{${SITES}}, profile)`, true))
    .withVariable(
      variable(
        'page',
        `label_values(vitalsd_page_success{${SITES}, profile=~"$profile"}, path)`,
        name !== 'Page',
      ),
    )
    .annotation(
      new dashboard.AnnotationQueryBuilder()
        .name('Commits')
        .datasource(DATASOURCE)
        .enable(true)
        .iconColor('blue')
        .expr(`${commits} unless ${commits} offset $__interval`)
        .titleFormat('{{site}}')
        .textFormat('{{commit}}')
        .tagKeys('branch'),
    );
  panels.forEach((panel, index) => builder.withPanel(panel.id(index + 1)));
  return builder.build();
}

// Always `multi`, since only then does Grafana escape a value for the regular expressions in the queries.
function variable(name: string, query: string, startsWithAll: boolean): dashboard.QueryVariableBuilder {
  const builder = new dashboard.QueryVariableBuilder(name)
    .label(name.replace(/^./, (letter) => letter.toUpperCase()))
    .datasource(DATASOURCE)
    .query(query)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc)
    .multi(true);
  return startsWithAll
    ? builder.includeAll(true).allValue('.*').current({ text: 'All', value: '$__all' })
    : builder;
}

function lastValue(): common.ReduceDataOptionsBuilder {
  return new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']);
}

function fill<T extends Builder>(
  builder: T,
  { title, description, width, unit, queries, steps }: Panel,
  kind: 'range' | 'instant',
): T {
  const thresholds = (steps ?? [['text', null]]).map(([color, value]) => ({ color, value }));
  builder
    .title(title)
    .description(description)
    .span(width)
    .unit(unit)
    .datasource(DATASOURCE)
    .thresholds(
      new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps(thresholds),
    )
    .targets(
      queries.map(([expr, legend], index) => {
        const query = new prometheus.DataqueryBuilder().refId('ABCDEF'.charAt(index)).expr(expr);
        return query.legendFormat(legend)[kind]();
      }),
    );
  return builder;
}
