import { headline } from '../../model/text/headline.js';
import type { Step } from '../../pipeline/bisect/bisect.js';
import { bisectRefs } from '../../pipeline/compare.js';
import { withStore } from '../../pipeline/services.js';
import type { Invocation } from '../invocation.js';
import { measure } from '../measure.js';
import { configFrom } from '../settings.js';

export default function bisect(invocation: Invocation): Promise<number> {
  const [base = '', head = ''] = invocation.args;
  let steps: Step[] = [];
  return measure(
    invocation,
    configFrom(invocation.flags),
    withStore,
    async (services, site, signal) => {
      const found = await bisectRefs(services, { ...site, budgets: [] }, { base, head }, signal);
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
