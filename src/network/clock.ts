/** Runs callbacks in the order of their times. Inside one, `now` is its own time, so a late timer adds no drift. */
export class Clock {
  #now = 0;
  /** The latest first. */
  readonly #events: { time: number; run: () => void }[] = [];

  get now(): number {
    return this.#now;
  }

  /** Infinity if nothing is scheduled. */
  get nextTime(): number {
    return this.#events.at(-1)?.time ?? Infinity;
  }

  after(ms: number, run: () => void): void {
    const time = this.#now + ms;
    this.#events.splice(this.#events.findLastIndex((event) => event.time > time) + 1, 0, { time, run });
  }

  runUntil(time: number): void {
    while (this.#events.length > 0 && this.nextTime <= time) {
      this.#now = this.nextTime;
      this.#events.pop()?.run();
    }
    this.#now = Math.max(this.#now, time);
  }
}

/** Keeps a clock in step with `performance.now()`. */
export class RealTime {
  readonly clock = new Clock();
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;
  #isRunning = false;

  /** Does `work` at the present moment, and then runs whatever that schedules when it falls due. */
  act(work: () => void): void {
    if (this.#isStopped) return;
    if (this.#isRunning) return work();
    this.#isRunning = true;
    try {
      this.clock.runUntil(performance.now());
      work();
      this.clock.runUntil(this.clock.now);
    } finally {
      this.#isRunning = false;
    }
    clearTimeout(this.#timer);
    const wait = this.clock.nextTime - performance.now();
    if (wait < Infinity) this.#timer = setTimeout(() => this.act(() => undefined), Math.ceil(wait));
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }
}
