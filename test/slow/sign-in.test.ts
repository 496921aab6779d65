import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { startFleet } from '../support/fleet.js';
import { FORM, formWith, membersSite, PASSWORD } from '../support/members-site.js';
import { needs } from '../support/needs.js';
import { oauthProvider } from '../support/oauth-provider.js';
import { html } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { listen } from '../support/servers.js';
import { useServices } from '../support/services.js';

const outcomes = ({ pages }) =>
  Object.fromEntries(pages.map(({ path, error }) => [path, error?.code ?? 'ok']));

/** A server that answers 401 to the first token, and at `/never` to every token. */
async function revoking() {
  const { state, tokenUrl } = await oauthProvider();
  const server = await listen(({ url, headers }, response) => {
    const isRefused = url === '/never' || headers.authorization === 'Bearer access-1';
    if (url === '/sitemap.xml' && !isRefused)
      return response.end(`<urlset><url><loc>${server.url}/listed</loc></url></urlset>`);
    const type = url.endsWith('.js') ? 'text/javascript' : 'text/html';
    response.writeHead(isRefused ? 401 : 200, { 'content-type': type }).end(url === '/' ? html() : '1');
  });
  const oauth = { tokenUrl, clientId: 'client', clientSecret: 'clientsecret' };
  return { state, url: server.url, auth: { origins: server.url, oauth } };
}

needs('browser')('a sign-in', () => {
  const { audit, page } = useServices();

  it('page is recognised however a load gets there, and other pages with a password are not', async () => {
    const field = '<input type="password">';
    const pages = {
      'by-script.html': html('Wait<script>location = "/door.html"</script>'),
      'by-router.html': html('Your email<script>history.replaceState(0, "", "/sign-in")</script>'),
      'by-hash.html': html('Your email<script>location.hash = "/login"</script>'),
      'in-place.html': html(`<h1>Sign in to Acme</h1>${field}`),
      'login.html': html(`<h1>Sign in</h1>${field}`),
      'settings.html': html(`<h1>Settings</h1>${field}`),
      'moved.html': html('Wait<script>location = "/login-tips.html"</script>'),
    };
    const report = await audit(
      {
        ...pages,
        'door.html': FORM,
        'login-tips.html': html('<h1>Login tips</h1>'),
        'teaser.html': html('<p class="paywall">Subscribe</p>'),
        _redirects: '/by-host /door.html 302\n/provider https://sso.example/start 302',
      },
      {
        auth: { cookies: { id: 'old' } },
        pages: [
          ...Object.keys(pages),
          '/by-host',
          '/provider',
          { path: '/by-host?waits', waitFor: { selector: '#account' }, timeout: '3s' },
          { path: '/teaser.html', auth: { signedOut: '.paywall' } },
          { path: '/in-place.html?meant', auth: { signedOut: '.paywall' } },
          { path: '/by-host?public', auth: [] },
        ],
      },
    );
    expect(outcomes(report)).toEqual({
      '/by-script.html': 'signed-out',
      '/by-router.html': 'signed-out',
      '/by-hash.html': 'signed-out',
      '/in-place.html': 'signed-out',
      '/by-host': 'signed-out',
      '/provider': 'signed-out',
      '/by-host?waits': 'signed-out',
      '/teaser.html': 'signed-out',
      '/login.html': 'ok',
      '/settings.html': 'ok',
      '/moved.html': 'ok',
      '/in-place.html?meant': 'ok',
      '/by-host?public': 'ok',
    });
  });

  it('form is submitted again when its session ends in mid-run', async () => {
    const { url, state } = await membersSite();
    state.onPage = () => state.attempts === 1 && state.sessions.clear();
    const report = await audit(null, {
      url,
      pages: ['/a', '/door'],
      samples: 2,
      auth: { form: formWith(PASSWORD) },
    });
    expect([outcomes(report), state.attempts]).toEqual([{ '/a': 'ok', '/door': 'ok' }, 2]);
  });

  it('form with a wrong password is submitted once, and fails every page with the cause', async () => {
    const { url, state } = await membersSite();
    const { pages } = await audit(null, {
      url,
      pages: ['/a', '/b'],
      auth: { form: formWith('not this one') },
    });
    const error = {
      code: 'sign-in-failed',
      message: expect.stringContaining('still shows after the last step'),
    };
    expect([state.attempts, pages.map((one) => one.error)]).toEqual([1, [error, error]]);
    expect(pages[0].evidence.screenshot).toMatch(/^[\da-f]{64}$/);
  });

  it('form of a built site gives the token that its script stores after the form is gone', async () => {
    const submit = `this.remove(); fetch('/api/token', { method: 'POST' }).then((r) => r.text()).then((t) => localStorage.token = t); return false`;
    const result = await page(
      {
        'door.html': FORM.replace('<form', `<form onsubmit="${submit}"`),
        'index.html': html('Private<script>throw new Error(localStorage.token)</script>'),
      },
      {
        profiles: ['mobile'],
        requests: [{ url: '/api/token', mock: { body: 'T0ken-from-the-api' } }],
        auth: { form: formWith(PASSWORD) },
      },
    );
    expect(warning(result, 'script-error')).toContain('Error: [secret]');
  });

  it("token that is revoked is renewed for a live site's page", async () => {
    const { state, url, auth } = await revoking();
    const result = await page(null, { url, auth });
    expect([result.error, state.issued]).toEqual([null, 2]);
  });

  it("token that is revoked is renewed for a live site's sitemap", async () => {
    const { url, auth } = await revoking();
    expect(outcomes(await audit(null, { url, auth }))).toEqual({ '/': 'ok', '/listed': 'ok' });
  });

  it.each(['live', 'replay'])('token that is revoked is renewed for a %s API', async (thirdParties) => {
    const { state, url, auth } = await revoking();
    const result = await page(
      { 'index.html': html(`Hi<script src="${url}/me.js"></script>`) },
      { thirdParties, auth },
    );
    expect([codes(result), state.issued]).toEqual([[], 2]);
  });

  it('token is renewed only once for an address that refuses them all', async () => {
    const { state, url, auth } = await revoking();
    const result = await page(null, { url, auth, pages: ['/never'], samples: 3 });
    expect([result.error.message, state.issued]).toEqual([expect.stringMatching(/401\. Check .*"auth"/), 2]);
  });
});

needs('browser', 'redis-server')("a fleet's worker", () => {
  it('has a revoked token renewed, and signs in with a form', async () => {
    const [{ state, url, auth }, members] = [await revoking(), await membersSite()];
    const { daemon, startWorker } = await startFleet([
      { name: 'token', source: { url }, pages: ['/'], auth },
      { name: 'form', source: { url: members.url }, pages: ['/a'], auth: { form: formWith(PASSWORD) } },
    ]);
    await startWorker();
    const [token, form] = [await daemon.report(1, 'token'), await daemon.report(1, 'form')];
    expect([token.verdict, state.issued, form.verdict]).toEqual(['pass', 2, 'pass']);
    expect(warning(form.pages[0], 'script-error')).toContain('ada [secret]');
  });
});

needs('browser')('a secret', () => {
  // Each has a part that no encoding changes, which is what the files are searched for.
  const env = { TYPED: 'Zq7typed ä!&1', RULE: 'Zq7rule/+=', SHARE: 'Zq7path', DRAFT: 'Zq7draft' };
  const leaksIn = (dir) =>
    readdirSync(dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .flatMap(({ parentPath, name }) =>
        (readFileSync(join(parentPath, name), 'latin1').match(/.{0,40}Zq7.{0,20}/) ?? []).map(
          (leak) => `${name}: ${leak}`,
        ),
      );
  const typing = (text) => [{ type: '#word', text }, { click: 'button' }];

  function project() {
    const site = folder({
      'index.html': html(
        '<script>fetch("/KEY/" + "?" + new URLSearchParams({ key: "KEY" })); throw new Error("KEY")</script>Hi',
      ),
      'form.html': FORM,
      'session.html': html(
        'In<img src="/none.png"><script>console.error(location.href, document.referrer)</script>',
      ),
      'preview/index.html': html(),
    });
    const config = configOf({
      source: { path: site },
      auth: { headers: { 'x-env': 'preview' } },
      requests: [{ url: '/', replace: { find: 'KEY', with: '${RULE}' } }],
      pages: [
        '/',
        '/preview/?share=${SHARE}',
        { path: '/drafts/${DRAFT}/', spa: true },
        { path: '/form.html', steps: typing('${TYPED}') },
        { path: '/form.html?fails', timeout: '6s', steps: [...typing('Zq7literal ä!'), { click: '#none' }] },
      ],
    });
    return folder({ 'config.json': config });
  }

  it("is in none of a run's reports, traces, HARs, evidence or data", async () => {
    const dir = project();
    const pages = ['/', '/form.html', '/form.html?fails', `/preview/?share=${env.SHARE}`];
    const flags = [
      '--json',
      '--html',
      'out/report.html',
      '--traces',
      'out',
      ...pages.flatMap((path) => ['--page', path]),
    ];
    const { stdout, stderr } = await vitalsd(['run', ...flags], dir, env);
    const report = JSON.parse(stdout);
    expect(outcomes(report)).toEqual({
      '/': 'ok',
      '/form.html': 'ok',
      '/form.html?fails': 'timeout',
      '/preview/?share=[secret]': 'ok',
    });
    expect(readdirSync(join(dir, 'out')).filter((name) => name.endsWith('.har'))).toHaveLength(3);
    expect(JSON.stringify(report.pages[2].evidence)).toContain('word=[secret]');
    expect(leaksIn(write(dir, { stdout, stderr, 'config.json': null }))).toEqual([]);
  });

  it("in a page's path is in no metric and no table, and the page keeps its baseline when it changes", async () => {
    const dir = project();
    const first = await startDaemon(dir, { env });
    expect(outcomes(await first.report(1))).toMatchObject({ '/drafts/[secret2]/': 'ok' });
    const metrics = await first.metrics();
    expect(metrics).toContain('path="/preview/?share=[secret]"');
    await first.post('/api/runs/1/accept');
    await first.stop();

    const second = await startDaemon(dir, { env: { ...env, SHARE: 'Zq7other' } });
    await second.post('/api/sites/site/runs');
    const { pages } = await second.report(2);
    expect(pages.find(({ path }) => path.startsWith('/preview/')).comparison.result).not.toBe('new');
    await second.stop();
    expect(leaksIn(write(dir, { metrics, log: first.log() + second.log(), 'config.json': null }))).toEqual(
      [],
    );
  });
});
