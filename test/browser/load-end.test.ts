import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { busy, html, paragraphs } from '../support/pages.js';
import { useServices } from '../support/services.js';

const SCHEDULERS = {
  'a MessageChannel':
    'const { port1, port2 } = new MessageChannel(); port1.onmessage = step; const next = () => port2.postMessage(0)',
  'window.postMessage': `onmessage = step; const next = () => postMessage(0, '*')`,
  'scheduler.yield': 'const next = () => scheduler.yield().then(step)',
};

needs('browser')('a load', () => {
  const { page } = useServices();

  // With two samples, the page is probed and its loads may end early.
  it.each(Object.keys(SCHEDULERS))(
    'waits for slices of work that %s schedules, and has the long task after them',
    async (name) => {
      const script = `let left = 200; const step = () => { if (left-- > 0) { ${busy(5)} next() } else { ${busy(400)} } };
      ${SCHEDULERS[name]}; addEventListener('load', () => setTimeout(next, 100))`;
      const { metrics } = await page(
        { 'index.html': html(`${paragraphs(3)}<script>${script}</script>`) },
        { samples: 2 },
      );
      expect(Math.min(...metrics.tbt.samples)).toBeGreaterThanOrEqual(345);
    },
  );
});
