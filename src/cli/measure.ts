import { resolve } from 'node:path';
import { readBudgetFile } from '../config/lighthouse/budget-file.js';
import type { Config } from '../config/load.js';
import { budgetSchema } from '../config/schema/budget.js';
import type { Site } from '../config/site.js';
import { EXIT_CODES, type Report } from '../model/report.js';
import type { Results } from '../pipeline/draft.js';
import type { Outputs } from '../pipeline/events.js';
import type { Services } from '../pipeline/services.js';
import type { Invocation } from './invocation.js';
import { renderReport } from './render.js';
import { reportFiles, writeReportFiles } from './report-files.js';
import { siteFrom } from './settings.js';
import { abortOn } from './signals.js';
import { withOutputs } from './terminal.js';
import { addFilmstrips } from './traces.js';

/** Runs a measuring command: sets up services, calls `run` and writes the report. Returns the exit code. */
export async function measure<S extends Services>(
  invocation: Invocation,
  config: Config,
  withServices: <T>(config: Config, outputs: Outputs, run: (services: S) => Promise<T>) => Promise<T>,
  run: (services: S, site: Site, signal: AbortSignal) => Promise<Results>,
  toJson: (report: Report) => object = (report) => report,
): Promise<number> {
  const { flags } = invocation;
  const configured = siteFrom(config, flags);
  const { budgets, skipped } =
    flags.budget === undefined ? { budgets: [], skipped: [] } : readBudgetFile(resolve(flags.budget));
  const site = {
    ...configured,
    budgets: [...configured.budgets, ...budgets.map((entry) => budgetSchema.parse(entry))],
  };

  const files = reportFiles(flags);
  const signal = abortOn('SIGINT', 'SIGTERM', 'SIGHUP');
  return withOutputs(invocation, (outputs) =>
    withServices(config, outputs, async (services) => {
      const results = await run(services, site, signal);
      const { report } = results;
      await addFilmstrips({ services, site, signal }, results, flags);
      outputs.endProgress();
      report.warnings.push(
        ...skipped.map((what) => ({ code: 'budget-skipped', message: `Not checked: ${what}` })),
      );
      process.stdout.write(
        flags.json ? `${JSON.stringify(toJson(report), null, 2)}\n` : renderReport(report),
      );
      await writeReportFiles(files, services, results, signal);
      return EXIT_CODES[report.verdict];
    }),
  );
}
