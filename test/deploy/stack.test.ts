import { expect, it } from 'vitest';
import { configOf, ROOT, startDaemon } from '../support/cli.js';
import { allPanels, committedDashboards, labelsReadBy, withVariables } from '../support/dashboards.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { background } from '../support/programs.js';
import { pagerDuty, slack } from '../support/receivers.js';
import { freePort } from '../support/servers.js';
import { NARROW, SLOW_CSS, styled, styledRepository } from '../support/sites.js';

const quick = (text) =>
  text.replace(/((?:scrape|evaluation|group)_interval|group_wait|keep_firing_for): \w+/g, '$1: 1s');

/** Every query of the committed dashboards, with the labels that are read from its results. */
function dashboardQueries() {
  const values = {
    site: 'site',
    profile: 'narrow',
    page: '/',
    journey: 'next',
    __range: '10m',
    __rate_interval: '1m',
    __interval: '2s',
  };
  const ofPanel = (panel) => panel.targets.map((target) => ({ ...target, labels: labelsReadBy(panel) }));
  return [
    ...allPanels().flatMap(ofPanel),
    ...Object.values(committedDashboards()).flatMap(({ templating, annotations }) => [
      ...annotations.list.flatMap(({ expr, titleFormat, textFormat }) =>
        ofPanel({ targets: [{ expr, range: true, legendFormat: titleFormat + textFormat }] }),
      ),
      ...templating.list.filter(({ type }) => type === 'query').map(({ query }) => ({ expr: query })),
    ]),
  ].map(({ expr, range, labels }) => ({
    range,
    labels,
    // By the end no page has a problem, and there is no last week. dashboards.test.ts checks those parts.
    expr: withVariables(expr, values)
      .replace(/ (== 1|> 0)\b/, '')
      .replaceAll('offset 7d', 'offset 2s'),
  }));
}

needs(
  'browser',
  'promtool',
  'prometheus-alertmanager',
)('with Prometheus and Alertmanager', () => {
  it('a regression becomes an alert, a revert resolves it, and every dashboard query has data', async () => {
    const repo = styledRepository({
      // The user timing has a fixed length, so that the slower stylesheet makes only the paints regress.
      'src/index.html': styled(
        'Hello there<script>performance.measure("ready", { start: 0, end: 5 })</script><p><a href="/next/" onclick="event.preventDefault(); setTimeout(() => location.assign(this.href), 200)">Next</a>',
      ),
      // It has no stylesheet, so only the first page gets slower.
      'src/next/index.html': '<h1>The next page</h1>',
    });
    const site = {
      ...repo.site,
      // Long enough for its memory to be sampled.
      build: { ...repo.site.build, command: `sleep 0.5; ${repo.site.build.command}` },
      triggers: { poll: '200ms' },
      budgets: [{ lcp: 60_000 }],
      userTimings: ['ready'],
      steps: [{ click: 'h1' }],
      discovery: { include: '/' },
      journeys: [{ name: 'next', from: '/', to: '/next/' }],
    };
    const server = { port: 0, token: 'write-token', readToken: 'read-token' };
    const daemon = await startDaemon(
      folder({ 'config.json': configOf(site, { ...NARROW, server, metrics: { gatsbyNames: true } }) }),
      { token: server.token },
    );
    // Alertmanager does not pace its messages.
    const [chat, pager] = [await slack({ limited: false }), await pagerDuty()];
    const [prometheus, alertmanager] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
    const dir = folder({
      token: server.readToken,
      'rules.yml': quick(read(ROOT, 'deploy/prometheus/rules.yml')),
      'prometheus.yml': quick(read(ROOT, 'deploy/prometheus/prometheus.yml'))
        .replace(/dns_sd_configs.*/, 'static_configs: []')
        .replace('/read-token/token', 'token')
        .replace('alertmanager:9093', alertmanager)
        .replace('vitalsd:9464', new URL(daemon.url).host),
      'alertmanager.yml': quick(read(ROOT, 'deploy/alertmanager/alertmanager.yml'))
        .replaceAll('/etc/alertmanager/', '')
        .replace('https://events.pagerduty.com', pager.url),
      'secrets/slack-url': chat.url,
      'secrets/pagerduty-key': 'routing-key',
    });
    background(
      'prometheus',
      ['--config.file=prometheus.yml', '--storage.tsdb.path=p', `--web.listen-address=${prometheus}`],
      dir,
    );
    background(
      'prometheus-alertmanager',
      [
        '--config.file=alertmanager.yml',
        '--storage.path=a',
        '--cluster.listen-address=',
        `--web.listen-address=${alertmanager}`,
      ],
      dir,
    );

    await daemon.report(1);
    repo.commit(SLOW_CSS);
    const titles = () => [...new Set(chat.taken.map(({ body }) => body.attachments[0].title))];
    await expect.poll(titles, { timeout: 120_000 }).toEqual(['FIRING: VitalsdRegression site']);
    expect(chat.taken[0].body.attachments[0].text).toContain('/ of site (narrow) regressed: lcp');
    repo.git('revert', '--no-edit', 'HEAD');
    await expect.poll(titles).toEqual(['FIRING: VitalsdRegression site', 'RESOLVED: VitalsdRegression site']);
    await expect
      .poll(() => [...new Set(pager.taken.map(({ body }) => body.event_action))])
      .toEqual(['trigger', 'resolve']);

    const hasData = async ({ expr, range, labels = [] }) => {
      const [, match, label] = /^label_values\((.*), (\w+)\)$/.exec(expr) ?? [];
      const now = Date.now() / 1000;
      const route = label ? `label/${label}/values` : range ? 'query_range' : 'query';
      const query = new URLSearchParams(
        label ? { 'match[]': match } : { query: expr, start: now - 600, end: now, step: 2 },
      );
      const { data } = await (await fetch(`http://${prometheus}/api/v1/${route}?${query}`)).json();
      return label
        ? data.length > 0
        : data?.result.some(
            ({ metric, value, values }) =>
              labels.every((name) => name in metric) && Number.isFinite(Number((value ?? values.at(-1))[1])),
          );
    };
    const gatsby = [
      'gatsby_build_duration_seconds',
      'puppeteer_page_lcp_ms{path="/"}',
      'sum by (path) (rate(puppeteer_page_errors_total[5m]))',
    ];
    const queries = [...dashboardQueries(), ...gatsby.map((expr) => ({ expr }))];
    const answers = await Promise.all(queries.map(hasData));
    expect(queries.length).toBeGreaterThan(70);
    expect(queries.filter((_, index) => !answers[index])).toEqual([]);
  }, 240_000);
});
