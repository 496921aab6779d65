import { expect, it } from 'vitest';
import { renderReport } from '../../src/cli/render.js';
import { emptyReport } from '../../src/pipeline/draft.js';

const range = { good: 'a'.repeat(40), bad: 'b'.repeat(40), commits: 3 };
const rendered = (trigger, changes = {}) =>
  renderReport({
    ...emptyReport({ runId: 2, site: 'site' }, trigger),
    findings: [{ key: 'unknown', cause: null, creep: false, pages: [], culprit: null, range, ...changes }],
  });

it('suggests the bisect command only when the daemon will not bisect', () => {
  expect(rendered('cli')).toContain('vitalsd bisect aaaaaaa bbbbbbb');
  for (const text of [rendered('poll'), rendered('cli', { creep: true }), rendered('cli', { range: null })])
    expect(text).not.toContain('bisect');
});
