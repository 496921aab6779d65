import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { sidesOf } from '../../../src/model/sample.js';
import { median } from '../../../src/util/math.js';
import { needs } from '../../support/needs.js';
import { busy, html, padding, paragraphs } from '../../support/pages.js';
import { useProbes } from '../../support/probes.js';

const site = (code, { body = '', css = '' } = {}) => ({
  'index.html': html(
    `${paragraphs(2)}<nav></nav>${body}<script defer src="/app.js"></script>`,
    '<link rel="stylesheet" href="/site.css">',
  ),
  'app.js': code,
  'site.css': css,
  'story.txt': padding(200_000),
});
const later = (code) => `setTimeout(() => { ${code} }, 200)`;
const parsing = (count) =>
  `for (let n = 0; n < ${count}; n++) JSON.parse('[' + '{"a":1.5},'.repeat(10000) + '0]');`;
const LOAD = `fetch('/story.txt').then((reply) => reply.text()).then(() => document.body.insertAdjacentHTML('afterbegin', '<h1 style="font-size:70px">The main content of the page</h1>'));`;
const toggling = (times) =>
  later(
    `const nav = document.querySelector('nav'); for (let n = 0; n < ${times}; n++) { nav.classList.toggle('open'); nav.offsetHeight }`,
  );
const LIST = '<i><b>Bed</b></i> '.repeat(1000);
const [CHEAP, COSTLY] = ['nav.open { color: green }', 'body:has(nav.open) * { color: green }'];

needs('browser')('loads side by side', () => {
  const probe = useProbes();
  const pairsOf = async (versions) => (await probe(versions)).sideBySide(3);
  const changeIn = (pairs, name) =>
    median(pairs.map(({ base, candidate }) => candidate.metrics[name] - base.metrics[name]));
  const levelOf = (pairs, name) => median(pairs.map(({ base }) => base.metrics[name]));
  const causesOf = (pairs, name) => rankCauses(sidesOf(pairs), BUILT_IN_PROFILES.mobile, [name]);

  it('give a busy wait its whole length, though each page has half a core', async () => {
    const pairs = await pairsOf([600, 900].map((ms) => site(later(busy(ms)))));
    expect(levelOf(pairs, 'tbt') / 550).toBeCloseTo(1, 0.5);
    expect(changeIn(pairs, 'tbt') / 300).toBeCloseTo(1, 0.4);
  });

  it("see work in the browser's own code, and name the script that called it", async () => {
    const pairs = await pairsOf([100, 150].map((count) => site(later(parsing(count)))));
    expect(changeIn(pairs, 'tbt') / (levelOf(pairs, 'tbt') + 50)).toBeCloseTo(0.5, 0.4);
    expect(causesOf(pairs, 'tbt')[0]).toMatchObject({ kind: 'script', url: '/app.js' });
  });

  it('wait as long as their probes did for a request that the browser queues', async () => {
    const blocking =
      '<link rel="stylesheet" href="/site.css"><script src="/a.js"></script><script src="/b.js"></script>';
    const files = {
      'index.html': html(paragraphs(2), `${blocking}<script defer src="/later.js"></script>`),
      'site.css': padding(30_000),
      'a.js': 'self.a = 1',
      'b.js': 'self.b = 1',
      'later.js': padding(15_000),
    };
    const { probes, sideBySide } = await probe([files, files]);
    const [{ candidate }] = await sideBySide(1);
    const waitOf = ({ resources }) => {
      const { startMs, endMs } = resources.find(({ url }) => url === '/later.js');
      return endMs - startMs;
    };
    expect(probes[1].queuedUrls).toContainEqual(expect.stringContaining('later.js'));
    expect(waitOf(candidate)).toBeCloseTo(waitOf(probes[1].sample), -1);
  });

  it('count no long task for work that yields by the clock', async () => {
    const sliced = (count) =>
      later(`let left = ${count}; const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => {
          for (const end = performance.now() + 5; left > 0 && performance.now() < end; left--) { ${parsing(1)} }
          if (left > 0) port2.postMessage(0);
        };
        port2.postMessage(0)`);
    const pairs = await pairsOf([1, 150].map((count) => site(sliced(count))));
    expect(changeIn(pairs, 'tbt')).toBeLessThan(25);
    expect(pairs[0].candidate.scripts.find(({ url }) => url === '/app.js').totalMs).toBeGreaterThan(100);
  });

  it('see that the same work now delays a request', async () => {
    const pairs = await pairsOf([LOAD + parsing(150), parsing(150) + LOAD].map((code) => site(later(code))));
    expect(changeIn(pairs, 'lcp') / (levelOf(pairs, 'tbt') + 50)).toBeCloseTo(1, 0.3);
    expect(causesOf(pairs, 'lcp')[0]).toMatchObject({ kind: 'requested-later', url: '/story.txt' });
  });

  it('count a task before the first paint for FCP, and not for TBT', async () => {
    const pairs = await pairsOf(
      [0, 300].map((ms) => ({ 'index.html': html('Hi', `<script>${busy(ms)}</script>`) })),
    );
    expect(changeIn(pairs, 'fcp') / 300).toBeCloseTo(1, 0.3);
    expect(changeIn(pairs, 'tbt')).toBeLessThan(25);
  });

  it('name the stylesheet whose selector makes a forced layout slow, though the script changed too', async () => {
    const pairs = await pairsOf(
      [CHEAP, COSTLY].map((css) => site(`${toggling(20)} // ${css}`, { body: LIST, css })),
    );
    const causes = causesOf(pairs, 'tbt');
    expect(causes[0]).toMatchObject({ kind: 'style', url: '/site.css' });
    expect(causes.map(({ kind }) => kind)).not.toContain('script');
  });

  it('name the script that forces more layouts, though the stylesheet changed too', async () => {
    const pairs = await pairsOf(
      [1, 40].map((times) => site(toggling(times), { body: LIST, css: `${COSTLY} /* ${times} */` })),
    );
    expect(causesOf(pairs, 'tbt')[0]).toMatchObject({ kind: 'style', url: '/app.js' });
  });
});
