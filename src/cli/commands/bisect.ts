import { headline } from '../../judge/headline.js';
import type { Step } from '../../pipeline/bisect.js';
import { bisectRefs } from '../../pipeline/compare.js';
import { withContext } from '../../pipeline/context.js';
import { measure } from '../measure.js';
import type { Invocation } from '../invocation.js';
import { configFrom } from '../settings.js';

export default function bisect(invocation: Invocation): Promise<number> {
  const [base = '', head = ''] = invocation.args;
  let steps: Step[] = [];
  return measure(
    invocation,
    configFrom(invocation.flags),
    withContext,
    async (context, site, signal) => {
      const found = await bisectRefs(context, { ...site, budgets: [] }, { base, head }, signal);
      steps = found.steps;
      return found;
    },
    (report) => {
      const [finding = null] = report.findings;
      const { verdict, loads, error } = report;
      const culprit = finding?.culprit?.commit ?? null;
      return {
        version: 1,
        culprit,
        range: finding?.range ?? null,
        verdict,
        headline: headline(report),
        finding,
        steps,
        loads,
        error,
      };
    },
  );
}
