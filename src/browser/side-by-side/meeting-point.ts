/** Lets two loads wait for each other. Once one has ended, the other waits no more. */
export class MeetingPoint {
  #release: (() => void) | undefined;
  #isLeft = false;

  /** `onMeeting` is awaited before both go on. */
  constructor(private readonly onMeeting: () => Promise<void>) {}

  async meet(): Promise<void> {
    if (this.#isLeft) return;
    const release = this.#release;
    if (!release) return new Promise((resolve) => (this.#release = resolve));
    this.#release = undefined;
    await this.onMeeting().finally(release);
  }

  leave(): void {
    this.#isLeft = true;
    this.#release?.();
  }
}
