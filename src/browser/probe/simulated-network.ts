import type { Profile } from '../../config/schema/profiles.js';

interface Transfer {
  /** When its first byte arrives. */
  from: number;
  bytesLeft: number;
}

/** When replies arrive under a profile: each waits for the latency, and those under way share the bandwidth equally. */
export class SimulatedNetwork<Reply> {
  #now = 0;
  #transfers = new Map<Reply, Transfer>();

  constructor(private readonly profile: Pick<Profile, 'latencyMs' | 'download'>) {}

  add(reply: Reply, requestedAt: number, bytes: number): void {
    this.#transfers.set(reply, { from: requestedAt + this.profile.latencyMs, bytesLeft: bytes });
  }

  /** When the next reply is complete; Infinity if none is under way. */
  nextArrival(): number {
    const copy = this.#copy();
    while (copy.#transfers.size > 0) if (copy.#step(Infinity).length > 0) return copy.#now;
    return Infinity;
  }

  /** When all replies are complete; Infinity if none is under way. */
  lastArrival(): number {
    const copy = this.#copy();
    while (copy.#transfers.size > 0) copy.#step(Infinity);
    return this.#transfers.size > 0 ? copy.#now : Infinity;
  }

  /** Returns the replies that are complete by `time`, each with when it was. */
  advanceTo(time: number): [Reply, number][] {
    const arrived: [Reply, number][] = [];
    for (;;) {
      const complete = this.#step(time);
      arrived.push(...complete.map((reply): [Reply, number] => [reply, this.#now]));
      if (complete.length === 0 && this.#now >= time) return arrived;
    }
  }

  #copy(): SimulatedNetwork<Reply> {
    const copy = new SimulatedNetwork<Reply>(this.profile);
    copy.#now = this.#now;
    copy.#transfers = new Map([...this.#transfers].map(([reply, transfer]) => [reply, { ...transfer }]));
    return copy;
  }

  /** Goes on until a transfer begins or ends, but not past `limit`. */
  #step(limit: number): Reply[] {
    const all = [...this.#transfers];
    const active = all.filter(([, { from }]) => from <= this.#now);
    const bytesPerMs = (this.profile.download ?? Infinity) / 1000 / active.length;
    const ends = active.map(([, { bytesLeft }]) => this.#now + bytesLeft / bytesPerMs);
    const starts = all.map(([, { from }]) => from).filter((from) => from > this.#now);
    const until = Math.min(limit, ...starts, ...ends);
    const complete = active.filter((_, index) => (ends[index] ?? Infinity) <= until).map(([reply]) => reply);
    for (const [, transfer] of active) transfer.bytesLeft -= (until - this.#now) * bytesPerMs;
    for (const reply of complete) this.#transfers.delete(reply);
    this.#now = until;
    return complete;
  }
}
