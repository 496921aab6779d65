// Timed loads over the link. A busy machine only makes a load later, so these set lower bounds, or count round trips.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { createCertificate } from '../../src/host/proxy/certificate.js';
import { openProxy } from '../../src/host/proxy/proxy.js';
import { Shaper } from '../../src/host/proxy/shaper.js';
import { auditOnce } from '../../src/pipeline/one-shot.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, noise, padding, paragraphs } from '../support/pages.js';
import { listen } from '../support/servers.js';
import { never, useServices } from '../support/services.js';
import { FAR, OTHER_ORIGIN } from '../support/sites.js';

const RTT = FAR.profiles.far.rttMs;

it('a tunnel charges for its handshake and its bytes, and loses none of them', async () => {
  const echo = createServer((socket) => socket.pipe(socket));
  await once(echo.listen(0, '127.0.0.1'), 'listening');
  const proxy = await openProxy(await createCertificate());
  const shaper = new Shaper({ rttMs: 50, download: 500_000, upload: null, priorities: true });
  onTestFinished(() => [shaper.stop(), proxy.close(), echo.close()].length);
  proxy.attach({ shaper, route: () => 'tunnel', answer: () => undefined });

  const start = performance.now();
  const socket = connect(Number(new URL(proxy.url).port), '127.0.0.1');
  socket.write(`CONNECT 127.0.0.1:${echo.address().port} HTTP/1.1\r\n\r\n`);
  await once(socket, 'data');
  expect(performance.now() - start).toBeGreaterThanOrEqual(150);
  socket.write('hello');
  await once(socket, 'data');

  const [sent, pieces, sentAt] = [noise(250_000), [], performance.now()];
  socket.write(sent);
  for await (const piece of socket)
    if (pieces.push(piece) && Buffer.concat(pieces).length >= sent.length) break;
  expect(Buffer.concat(pieces).equals(sent)).toBe(true);
  expect([performance.now() - sentAt >= 550, pieces.length > 5]).toEqual([true, true]);
});

needs('browser')('a timed load', () => {
  const { servicesFor, page } = useServices();
  async function measure(files, site = {}) {
    const dir = folder(files);
    const services = servicesFor({ pages: ['/'], profiles: ['far'], ...OTHER_ORIGIN, ...site }, dir, FAR);
    const { records } = await auditOnce(services, services.config.sites[0], dir, never);
    return [...records.values()][0].measurement;
  }
  const fileOf = ({ resources }, name) => resources.find(({ url }) => url.endsWith(name));

  const later = (code) => `<script>setTimeout(() => { ${code} }, ${4 * RTT})</script>`;
  const IMAGE = later(`new Image().src = 'https://cdn.test/a.svg'`);
  const FETCH = later(`fetch('https://cdn.test/a.svg').then((reply) => reply.text())`);
  const link = (rel, more = '') => `<link rel="${rel}" href="https://cdn.test" ${more}>`;
  const scripted = `<script>document.head.insertAdjacentHTML('beforeend', '${link('preconnect')}')</script>`;

  it.each([
    ['no hint', 3, IMAGE],
    ['a dns-prefetch', 2, link('dns-prefetch') + IMAGE],
    ['a preconnect', 0, link('preconnect') + IMAGE],
    ['one that a script adds', 0, scripted + IMAGE],
    ['one in a header', 0, IMAGE, { _headers: '/\n  Link: <https://cdn.test>; rel=preconnect' }],
    ['one for the wrong credentials mode', 2, link('preconnect') + FETCH],
    ['one for the right mode', 0, link('preconnect', 'crossorigin') + FETCH],
  ])(
    'after %s waits %i round trips for a second origin, and so does its probe',
    async (_, count, head, files = {}) => {
      const { samples, probe } = await measure(
        { 'index.html': html('Hello', head), 'a.svg': '<svg/>', ...files },
        { samples: 2 },
      );
      const roundTripsIn = (sample) => Math.round((fileOf(sample, 'a.svg').connectMs ?? 0) / RTT);
      expect(roundTripsIn(probe.sample)).toBe(count);
      // With a probe, the loads end before that request.
      const [timed] = (await measure({ 'index.html': html('Hello', head), 'a.svg': '<svg/>', ...files }))
        .samples;
      expect(roundTripsIn(timed)).toBe(count);
      expect(Math.min(...samples.map(({ metrics }) => metrics.ttfb))).toBeGreaterThanOrEqual(4 * RTT);
    },
  );

  it('paints the start of a page while the rest is on its way', async () => {
    const { samples } = await measure({
      'index.html': html(`${paragraphs(20)}<!-- ${padding(300_000)} -->`),
    });
    expect(samples[0].metrics.fcp).toBeLessThan(fileOf(samples[0], '/').endMs - RTT);
  });

  it("passes a worker's requests, and uploads, through the link", async () => {
    const { samples } = await measure({
      'index.html': html(
        `Hello<script>new Worker('/worker.js'); fetch('/up', { method: 'POST', body: new Uint8Array(50_000) })</script>`,
      ),
      'worker.js': `fetch('/data.bin').then((reply) => reply.blob())`,
      'data.bin': noise(50_000),
    });
    for (const { startMs, endMs } of [fileOf(samples[0], '/data.bin'), fileOf(samples[0], '/up')])
      expect(endMs - startMs).toBeGreaterThanOrEqual(2 * RTT);
  });

  it('of a live site, and of a live or replayed third party, goes over the link', async () => {
    const other = await listen((_, response) =>
      response.writeHead(200, { 'content-type': 'text/css' }).end('p {}'),
    );
    const index = html(paragraphs(1), `<link rel="stylesheet" href="${other.url}/a.css">`);
    const site = await listen((_, response) =>
      response.writeHead(200, { 'content-type': 'text/html' }).end(index),
    );
    for (const thirdParties of ['live', 'replay']) {
      const { metrics } = await page(
        null,
        { source: { url: site.url }, profiles: ['far'], thirdParties },
        FAR,
      );
      expect([metrics.ttfb.median >= 3 * RTT, metrics.fcp.median >= 5 * RTT]).toEqual([true, true]);
    }
  });
});
