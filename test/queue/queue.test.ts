import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Cancelled, RunQueue } from '../../src/queue/queue.js';

function harness() {
  const state = { started: [], errors: [], running: 0, finish: () => {}, nextId: 1 };
  const queue = new RunQueue((error) => state.errors.push(error));
  queue.start(async (job, signal) => {
    state.started.push(job);
    expect(++state.running).toBe(1);
    await new Promise((resolve, reject) => {
      state.finish = resolve;
      signal.addEventListener('abort', () => reject(signal.reason));
    }).finally(() => state.running--);
  });
  const trigger = (site) => queue.enqueue(site, () => ({ runId: state.nextId++, site }));
  return { queue, state, trigger };
}

it('collapses the triggers that arrive during a run into one next run', async () => {
  const { state, trigger } = harness();
  const jobs = [trigger('a'), trigger('a'), trigger('b'), trigger('a')];
  expect(jobs.map(({ runId }) => runId)).toEqual([1, 2, 3, 2]);
  await tick();
  for (let turn = 0; turn < 4; turn++) await tick(state.finish());
  expect(state.started.map(({ site }) => site)).toEqual(['a', 'a', 'b']);
});

it('starts a run after every trigger, one at a time, whatever the order of events', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom('a', 'b', 'c', 'finish')), async (steps) => {
      const { state, trigger, queue } = harness();
      const startedBefore = new Map();
      for (const step of steps) {
        if (step === 'finish') state.finish();
        else {
          startedBefore.set(step, state.started.length);
          trigger(step);
        }
        await tick();
        expect(queue.waiting().length).toBeLessThanOrEqual(3);
      }
      for (let turn = 0; turn < 4; turn++) await tick(state.finish());
      for (const [site, count] of startedBefore)
        expect(state.started.slice(count).map((job) => job.site)).toContain(site);
      expect(state.errors).toEqual([]);
    }),
  ));

it('cancels waiting and running jobs, and carries on after one that throws', async () => {
  const { state, trigger, queue } = harness();
  for (const site of ['a', 'b', 'c']) trigger(site);
  await tick();
  expect([queue.cancel(2), queue.cancel(1), queue.cancel(9)]).toEqual(['removed', 'aborted', 'unknown']);
  await tick();
  expect(state.errors).toEqual([expect.any(Cancelled)]);
  expect(state.started.map(({ site }) => site)).toEqual(['a', 'c']);
  await queue.close();
  expect(state.running).toBe(0);
});
