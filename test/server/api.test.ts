import { get } from 'node:http';
import { expect, it } from 'vitest';
import { failing } from '../support/builds.js';
import { configOf, startDaemon } from '../support/cli.js';
import { folder } from '../support/files.js';
import { repository } from '../support/repository.js';

it('lists runs newest first, page by page', async () => {
  const repo = repository({ note: '' });
  repo.git('remote', 'add', 'origin', 'https://bot:token@git.example/team/docs.git');
  const daemon = await startDaemon(
    folder({ 'config.json': configOf({ ...failing(), source: { path: repo.dir } }) }),
  );
  for (const count of [1, 2]) {
    await daemon.report(count);
    await daemon.post('/api/sites/site/runs');
  }
  await daemon.report(3);
  const first = await daemon.json('/api/sites/site/runs?limit=2');
  const second = await daemon.json(`/api/sites/site/runs?limit=2&before=${first.nextBefore}`);
  expect([first.runs.map(({ id }) => id), second.runs.map(({ id }) => id), second.nextBefore]).toEqual([
    [3, 2],
    [1],
    null,
  ]);
  expect((await daemon.json('/api/sites')).sites).toMatchObject([
    { name: 'site', lastRun: { id: 3, trigger: 'api' } },
  ]);
  expect(await daemon.json('/api/runs/2/links')).toEqual({
    previous: 1,
    next: 3,
    commitUrlPrefix: 'https://git.example/team/docs/commit/',
  });

  const paths = [
    '/healthz',
    '/api/runs/9',
    '/api/runs/x/log',
    '/api/sites/none/runs',
    '/api/sites/site/runs?limit=-1',
    '/api/sites/site/history?since=yesterday',
    '/api/sites/none/history.csv',
    '/api/sites/site/history.csv?limit=0',
    '/api/runs/1/report.csv',
  ];
  expect(await Promise.all(paths.map(async (path) => (await daemon.request(path)).status))).toEqual([
    200, 404, 404, 404, 400, 400, 404, 400, 200,
  ]);
});

it('streams the events of a run', async () => {
  const daemon = await startDaemon(
    folder({ 'config.json': configOf(failing({ command: 'echo hello; false' })) }),
  );
  await daemon.report(1);
  const { body } = await daemon.request('/api/events');
  await daemon.post('/api/sites/site/runs');
  let text = '';
  for await (const chunk of body.pipeThrough(new TextDecoderStream()))
    if ((text += chunk).includes('"finished"')) break;
  const events = [...text.matchAll(/^data: (.*)$/gm)].map(([, json]) => JSON.parse(json));
  expect([...new Set(events.map(({ type }) => type))]).toEqual([
    'queued',
    'started',
    'progress',
    'revision',
    'log',
    'finished',
  ]);
  expect(events.flatMap(({ lines = [] }) => lines)).toContainEqual(
    expect.objectContaining({ stream: 'stdout', text: 'hello' }),
  );
});

it('refuses a foreign Host or Origin on loopback', async () => {
  const daemon = await startDaemon(
    folder({ 'config.json': configOf(failing(), { server: { port: 0, allowedHosts: ['vitals.example'] } }) }),
  );
  const status = (headers) =>
    new Promise((resolve) =>
      get(`${daemon.url}/api/sites`, { headers }, (reply) => resolve(reply.resume().statusCode)),
    );
  const cases = [
    { host: 'evil.example' },
    { origin: 'https://evil.example' },
    { origin: 'null' },
    { origin: daemon.url },
    { host: 'vitals.example' },
  ];
  expect(await Promise.all(cases.map(status))).toEqual([403, 403, 403, 200, 200]);
});

it('needs the token for all but health, and shows no secret anywhere', async () => {
  const env = { TOKEN: 'server-token-1', CMS: 'cms-secret-22' };
  const site = failing({ command: 'echo "key $KEY token [$TOKEN]"; false', env: { KEY: '${CMS}' } });
  const daemon = await startDaemon(
    folder({ 'config.json': configOf(site, { server: { port: 0, token: '${TOKEN}' } }) }),
    { env, token: env.TOKEN },
  );
  const report = await daemon.report(1);
  const status = async (path, init) => (await fetch(daemon.url + path, init)).status;
  expect(
    await Promise.all(
      ['/metrics', '/healthz', '/readyz', '/api/sites', '/api/events'].map((path) => status(path)),
    ),
  ).toEqual([401, 200, 200, 401, 401]);
  expect(
    await status('/api/sites/site/runs', { method: 'POST', headers: { authorization: 'Bearer wrong' } }),
  ).toBe(401);

  const log = await (await daemon.request('/api/runs/1/log')).text();
  for (const text of [log, daemon.log(), JSON.stringify(report)]) {
    expect(text).toContain('key [secret] token []');
    expect(text).not.toMatch(/server-token-1|cms-secret-22/);
  }
});
