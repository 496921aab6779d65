import { withContext } from '../../pipeline/context.js';
import { runOnce } from '../../pipeline/one-shot.js';
import { measure } from '../measure.js';
import type { Invocation } from '../invocation.js';
import { configFrom } from '../settings.js';

export default function run(invocation: Invocation): Promise<number> {
  const { ref, page, profile } = invocation.flags;
  const partial = page !== undefined || profile !== undefined;
  return measure(invocation, configFrom(invocation.flags), withContext, (context, site, signal) =>
    runOnce(context, { site, ref, partial }, signal),
  );
}
