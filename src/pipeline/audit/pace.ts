import type { Progress } from '../events.js';

/** Counts the steps of one part of an audit, and estimates the time that the rest will take. */
export class Pace {
  done = 0;
  readonly #startedAt = performance.now();

  constructor(readonly total: number) {}

  /** Such as "about 3 min left". Empty before the first step has ended, and after the last. */
  get left(): string {
    const seconds = ((performance.now() - this.#startedAt) / this.done / 1000) * (this.total - this.done);
    if (!(seconds >= 1 && seconds < Infinity)) return '';
    return `about ${seconds < 90 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`} left`;
  }

  at(label: string): Progress {
    return {
      stage: 'audit',
      done: this.done,
      total: this.total,
      label: [label, this.left].filter(Boolean).join(', '),
    };
  }
}
