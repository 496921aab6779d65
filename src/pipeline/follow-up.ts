import type { Site } from '../config/site.js';
import { messageOf } from '../errors.js';
import { describeBlame } from '../judge/headline.js';
import type { Report } from '../judge/report.js';
import { bisect } from './bisect.js';
import type { Context } from './context.js';
import { Journal } from './journal.js';
import { Loader } from './loader.js';
import { openRepository } from './revision.js';

const MOST_BISECTIONS = 3;

/** Narrows a recorded run's findings to a commit each. The verdict is out already, and does not wait for this. */
export async function bisectFindings(
  context: Context,
  site: Site,
  report: Report,
  signal: AbortSignal,
): Promise<void> {
  const { store, config, events, secrets } = context;
  const { id: runId } = report;
  const open = report.findings.filter(({ range, creep }) => range && !creep).slice(0, MOST_BISECTIONS);
  if (runId === null || !site.compare.bisect || open.length === 0) return;

  const journal = new Journal(context, { runId, site: site.name }, store.logs);
  const work = { rig: context, site, journal, signal };
  try {
    const repository = await openRepository(config.dataDir, site, signal);
    for (const finding of open) {
      if (!finding.range) continue;
      const loader = new Loader(context, signal);
      const { culprit, range } = await bisect(work, { store, repository, loader, finding, ...finding.range });
      const narrowed = secrets.redactAll({ ...finding, culprit, range }, ['commit', 'good', 'bad']);
      journal.say(`Bisect: ${describeBlame(narrowed)}`);
      store.tallies.add(site.name, 'loads', loader.loads);
      store.runs.amend(runId, (stored) => ({
        ...stored,
        loads: stored.loads + loader.loads,
        findings: stored.findings.map((other) => (other.key === finding.key ? narrowed : other)),
      }));
    }
  } catch (error) {
    journal.say(`Bisect stopped: ${messageOf(error)}`);
  } finally {
    journal.flush();
    events.emit({ type: 'amended', runId, site: site.name });
  }
}
