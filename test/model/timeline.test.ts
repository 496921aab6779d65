import { expect, it } from 'vitest';
import { clockWithWork } from '../../src/model/timeline.js';

const cpu = (cpuMs) => ({ cpuMs, waitedMs: 0 });
/** A step whose work is one long task. `causes` are [step, ms into it]. */
const step = (at, ms, causes = [], isOrdered = true) => ({
  at,
  work: cpu(ms),
  longTasks: ms > 0 ? [[cpu(0), cpu(ms)]] : [],
  causes: causes.map(([index, into]) => ({ step: index, ...cpu(into) })),
  isOrdered,
});
const startOfLast = (steps, scale) => clockWithWork(steps, scale)({ step: steps.length - 1, ...cpu(0) });

it.each([
  ['a fetch after the work comes later by it', [step(500, 800), step(800, 0, [[0, 800]])], 1600],
  ['a fetch before the work waits only for its end', [step(500, 800), step(800, 0, [[0, 0]])], 1300],
  ['work while a download is on its way costs nothing', [step(500, 800), step(2000, 0, [[0, 0]])], 2000],
  ['delays add up along a chain', [step(0, 100), step(300, 100, [[0, 100]]), step(600, 0, [[1, 100]])], 800],
  ['an image waits for a long task', [step(0, 0), step(900, 500), step(1000, 0, [[0, 0]], false)], 1400],
  [
    'an image does not wait for short tasks',
    [step(0, 0), { ...step(900, 500), longTasks: [] }, step(1000, 0, [[0, 0]], false)],
    1000,
  ],
  [
    'an image does not wait for a reply that now comes later',
    [step(0, 400), step(900, 0, [[0, 400]]), step(1000, 0, [[0, 0]], false)],
    1000,
  ],
  ['a script does', [step(0, 400), step(900, 0, [[0, 400]]), step(1000, 0, [[0, 0]])], 1300],
  [
    'a script does not wait for a late timer',
    [step(0, 400), step(900, 0, [[0, 400]], false), step(1000, 0, [[0, 0]])],
    1000,
  ],
])('%s', (_, steps, time) => {
  expect(startOfLast(steps)).toBe(time);
  expect(startOfLast(steps, 0)).toBe(steps.at(-1).at);
});
