import { withContext } from '../../pipeline/context.js';
import { runOnce } from '../../pipeline/one-shot.js';
import type { Invocation } from '../program.js';
import { printReport } from '../render.js';
import { configFrom, siteFrom } from '../settings.js';
import { abortOn } from '../signals.js';
import { withOutputs } from '../terminal.js';

export default async function run(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  const config = configFrom(flags);
  const site = siteFrom(config, flags);
  const signal = abortOn('SIGINT', 'SIGTERM', 'SIGHUP');
  const report = await withOutputs(invocation, (outputs) =>
    withContext(config, outputs, (context) => runOnce(context, site, flags.ref, signal)),
  );
  return printReport(report, flags);
}
