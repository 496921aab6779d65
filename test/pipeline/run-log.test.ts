import { expect, it, onTestFinished, vi } from 'vitest';
import { Secrets } from '../../src/log/secrets.js';
import { Events } from '../../src/pipeline/events.js';
import { RunLog } from '../../src/pipeline/run-log.js';

it('says what the run is doing at least every 15 s, and only while it is otherwise silent', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const lines = [];
  const log = { child: () => log, info: (text) => lines.push(text) };
  const runLog = new RunLog(
    { log, secrets: new Secrets(), events: new Events() },
    { runId: null, site: 'site' },
  );

  await runLog.withHeartbeat(async () => {
    runLog.progress({ stage: 'audit', done: 3, total: 16, label: '/a/' });
    await vi.advanceTimersByTimeAsync(15_000);
    runLog.info('Own line');
    await vi.advanceTimersByTimeAsync(10_000);
  });
  await vi.advanceTimersByTimeAsync(60_000);
  expect(lines).toEqual(['Still in the audit stage: /a/ (3 of 16 done)', 'Own line']);
});
