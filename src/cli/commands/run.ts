import { runOnce } from '../../pipeline/one-shot.js';
import { courierOf, withContext } from '../../pipeline/services.js';
import type { Invocation } from '../invocation.js';
import { measure } from '../measure.js';
import { configFrom } from '../settings.js';

export default function run(invocation: Invocation): Promise<number> {
  const { ref, page, profile } = invocation.flags;
  const partial = page !== undefined || profile !== undefined;
  return measure(invocation, configFrom(invocation.flags), withContext, (context, site, signal) => {
    const courier = courierOf(context);
    context.events.subscribe(({ type }) => type === 'revision' && courier.wake());
    return runOnce(context, { site, ref, partial }, signal).finally(() => courier.flush());
  });
}
