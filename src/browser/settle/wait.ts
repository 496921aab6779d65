import type { Wait } from '../../config/schema/actions.js';
import { Failure } from '../../runtime/errors.js';
import { matchesUrl } from '../../model/match-url.js';
import type { Frames } from '../tab/frames.js';
import { isShown } from '../in-page/interact.js';
import type { NetworkRecorder } from '../tab/network.js';

/** Watches the conditions of a `waitFor`. */
export class Waiter {
  /** Completes "It was still waiting for …", as of the last check. */
  unmet: string[] = [];
  /** When the conditions last did not hold, on Node's `performance.now()`. */
  unmetAt = -Infinity;

  constructor(
    private readonly wait: Wait,
    private readonly tab: { frames: Frames; network: NetworkRecorder },
    /** Responses to requests made before this time do not count. */
    private readonly since = 0,
  ) {}

  /** Whether all of them hold just now. */
  async holds(): Promise<boolean> {
    const { selector, gone, function: source, response, networkQuiet } = this.wait;
    const { frames, network } = this.tab;
    const answered = network.requests.filter(
      ({ end, status, seenAt }) => end !== null && status !== null && seenAt >= this.since,
    );
    const isQuiet = (ms: number): boolean =>
      network
        .ofLastNavigation()
        .every(({ end, progressAt }) => end !== null && performance.now() - progressAt >= ms);
    const test = `async () => { const given = (${source}\n); return Boolean(await (typeof given === 'function' ? given() : given)); }`;
    this.unmet = [
      selector !== undefined && (await this.#isShown(selector)) !== true && `"${selector}" to show`,
      gone !== undefined && (await this.#isShown(gone)) !== false && `"${gone}" to go`,
      source !== undefined &&
        !(await frames.runInPageWorld(frames.mainId, test)) &&
        'its function to be true',
      response !== undefined &&
        !answered.some(({ url }) => matchesUrl(response, new URL(url))) &&
        `a response from ${response}`,
      networkQuiet !== undefined && !isQuiet(networkQuiet) && 'the network to be quiet',
    ].filter((condition) => condition !== false);
    if (this.unmet.length > 0) this.unmetAt = performance.now();
    return this.unmet.length === 0;
  }

  async #isShown(selector: string): Promise<boolean | null> {
    const { frames } = this.tab;
    const shown = await frames.run(frames.mainId, isShown, selector);
    if (shown === 'invalid')
      throw new Failure('bad-selector', `"${selector}" is not a CSS selector. Correct it in the config.`);
    return shown;
  }
}
