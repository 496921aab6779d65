import { createHmac } from 'node:crypto';
import { expect, it } from 'vitest';
import { failing } from '../../support/builds.js';
import { configOf, startDaemon, vitalsd } from '../../support/cli.js';
import { folder, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { pagerDuty, slack, webhook } from '../../support/receivers.js';
import { NARROW, SLOW_CSS, styledRepository } from '../../support/sites.js';

const outbox = async (daemon) => Number(/^vitalsd_outbox_messages (\d+)/m.exec(await daemon.metrics())[1]);

needs('browser')('a change of state', () => {
  it('is told once to every receiver, with the page, the change, the cause and the commit', async () => {
    const [chat, pager, hook] = [await slack(), await pagerDuty(), await webhook()];
    const notify = [
      { type: 'slack', url: `${chat.url}/services/T0` },
      { type: 'pagerduty', url: `${pager.url}/v2/enqueue`, routingKey: 'routing-key' },
      { type: 'webhook', url: hook.url, secret: 'hook-secret' },
    ];
    const repo = styledRepository();
    const daemon = await startDaemon(
      folder({ 'config.json': configOf({ ...repo.site, triggers: { poll: false } }, { ...NARROW, notify }) }),
    );
    await daemon.report(1);
    const culprit = repo.commit(SLOW_CSS, '<!channel> & a theme');
    repo.commit();
    for (const count of [2, 3]) {
      await daemon.post('/api/sites/site/runs');
      await daemon.report(count);
    }
    await expect.poll(() => outbox(daemon)).toBe(0);
    await daemon.post('/api/runs/3/accept');
    await expect.poll(() => [chat, pager, hook].map(({ taken }) => taken.length)).toEqual([2, 2, 2]);

    expect(chat.taken[0].body.blocks.map((block) => (block.text ?? block.elements[0]).text)).toEqual([
      expect.stringContaining('site broke: 1 page regressed'),
      expect.stringMatching(
        /^\/ on narrow: LCP \+\d+ ms .*: render-blocking stylesheet grew by 9\d KB \(\/site.css\)$/,
      ),
      `Caused by commit ${culprit.slice(0, 7)} "&lt;!channel&gt; &amp; a theme" by Test`,
      expect.stringContaining('At commit'),
      `<${daemon.url}/runs/2|Open run 2>`,
    ]);
    expect(pager.taken.map(({ body }) => `${body.event_action} ${body.dedup_key}`)).toEqual([
      'trigger vitalsd/site',
      'resolve vitalsd/site',
    ]);
    expect(hook.taken.map(({ body }) => body.event)).toEqual(['broke', 'recovered']);
    const { raw, headers } = hook.taken[0];
    expect(headers['x-vitalsd-signature-256']).toBe(
      `sha256=${createHmac('sha256', 'hook-secret').update(raw).digest('hex')}`,
    );
  });
});

it("keeps within each receiver's limits, and waits as long as it is told to", async () => {
  const [chat, pager] = [await slack(), await pagerDuty()];
  chat.faults.push([429, { 'retry-after': '3' }]);
  pager.faults.push([500], [429]);
  const command = `false # ${'<&>'.repeat(2000)}`;
  const sites = ['a', 'b'].map((name) => ({ name, ...failing({ command }) }));
  const notify = [
    { type: 'slack', url: chat.url },
    { type: 'pagerduty', url: `${pager.url}/v2/enqueue`, routingKey: 'routing-key', sites: 'a' },
  ];
  await startDaemon(folder({ 'config.json': configOf(sites, { notify }) }));
  await expect.poll(() => [chat.taken.length, pager.taken.length]).toEqual([2, 1]);
  expect([chat.refused, pager.refused]).toEqual([[], []]);
  expect(chat.seen[1].at - chat.seen[0].at).toBeGreaterThanOrEqual(3000);
});

it('loses nothing to a receiver that hangs or a kill in mid-delivery, and runs go on meanwhile', async () => {
  const hook = await webhook();
  hook.faults.push('hang', 'hang');
  const dir = folder({
    'config.json': configOf(failing(), {
      notify: [{ type: 'webhook', url: hook.url, secret: 'hook-secret' }],
    }),
  });
  const daemon = await startDaemon(dir);
  await expect.poll(() => hook.seen.length).toBe(1);
  await daemon.post('/api/sites/site/runs');
  await daemon.report(2);
  await expect.poll(() => hook.seen.length).toBe(2);
  await daemon.stop('SIGKILL');

  const restarted = await startDaemon(dir);
  await expect.poll(() => outbox(restarted)).toBe(0);
  expect(hook.taken.map(({ body }) => [body.event, body.runId])).toEqual([['broke', 1]]);
  expect(new Set(hook.seen.map(({ headers }) => headers['x-vitalsd-delivery'])).size).toBe(1);
});

it('is also sent by `run`', async () => {
  const hook = await webhook();
  await vitalsd(
    ['run'],
    folder({
      'config.json': configOf(failing(), {
        notify: [{ type: 'webhook', url: hook.url, secret: 'hook-secret' }],
      }),
    }),
  );
  expect(hook.taken.map(({ body }) => body.title)).toEqual([
    'site broke: The build command "false" exited with code 1.',
  ]);
});

it('what is still broken is sent once a wrong key is corrected, whatever status refused it', async () => {
  const [pager, hook] = [await pagerDuty(), await webhook()];
  hook.faults.push([400], [400], [400], [400], [400], [400], [400], [400]);
  const site = failing();
  const configWith = (routingKey) => ({
    'config.json': configOf(site, {
      notify: [
        { type: 'pagerduty', url: `${pager.url}/v2/enqueue`, routingKey },
        { type: 'webhook', url: hook.url, secret: routingKey },
      ],
    }),
  });
  const dir = folder(configWith('mistyped-key'));
  expect((await vitalsd(['run'], dir)).stderr).toContain('Check its address and key');
  expect([pager.taken, hook.taken]).toEqual([[], []]);

  hook.faults.length = 0;
  await vitalsd(['run'], write(dir, configWith('routing-key')));
  expect([
    pager.taken.map(({ body }) => body.event_action),
    hook.taken.map(({ body }) => body.event),
  ]).toEqual([['trigger'], ['broke']]);
});
