// One or two builds in a row could be somebody who saves a file while the site builds.
const BUILDS_IN_A_ROW = 3;

// The watcher reports a write a little after it happened.
const WATCHER_LAG_MS = 300;

/**
 * Spots a file that the build itself rewrites in the source, such as a time stamp, which would otherwise
 * start builds for ever. Such a file changes in every build and never between two.
 */
export class BuildWrites {
  #builds = 0;
  #buildingUntil = -Infinity;
  readonly #editedByHand = new Set<string>();
  readonly #streaks = new Map<string, { lastBuild: number; length: number }>();

  buildStarted(): void {
    this.#builds++;
    this.#buildingUntil = Infinity;
  }

  buildEnded(now: number): void {
    this.#buildingUntil = now + WATCHER_LAG_MS;
  }

  /** Records a change to a file, and returns whether the build made it. */
  madeByBuild(path: string, now: number): boolean {
    if (now > this.#buildingUntil) this.#editedByHand.add(path);
    if (this.#editedByHand.has(path)) return false;
    const streak = this.#streaks.get(path) ?? { lastBuild: -1, length: 0 };
    if (streak.lastBuild !== this.#builds) {
      streak.length = streak.lastBuild === this.#builds - 1 ? streak.length + 1 : 1;
      streak.lastBuild = this.#builds;
    }
    this.#streaks.set(path, streak);
    return streak.length >= BUILDS_IN_A_ROW;
  }
}
