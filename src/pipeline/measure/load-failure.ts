import { Failure, messageOf } from '../../errors.js';
import type { Evidence } from '../../model/report.js';

/** A page failed for a reason of its own, and this is what was kept of it. */
export class LoadFailure extends Failure {
  constructor(
    code: string,
    message: string,
    readonly evidence: Evidence,
  ) {
    super(code, message);
  }
}

/** Says that it is the other side of a comparison that failed. */
export function asBaselineFailure(error: unknown): never {
  if (!(error instanceof Failure) || error.code === 'browser-failed') throw error;
  throw new Failure(
    'baseline-failed',
    `The baseline could not be loaded: ${messageOf(error)} If this persists, accept this run.`,
  );
}
