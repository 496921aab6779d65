import type { CDPSession, Protocol } from 'puppeteer-core';
import { attempt } from '../../runtime/deadline.js';
import { awaitFrames } from '../in-page/read-progress.js';

/** The name of the isolated world that we measure from. */
export const ISOLATED_WORLD = 'vitalsd';

/**
 * Runs functions in a page's frames. Puppeteer's own `evaluate` is not used while we measure, because it
 * counts as a gesture of the user's and so changes what the page may do.
 */
export class Frames {
  /** The id of each frame's execution context, by world. */
  readonly #contexts = { isolated: new Map<string, number>(), page: new Map<string, number>() };
  /** Each ends a call that is under way. */
  readonly #calls = new Set<(reply: null) => void>();
  #isSuspended = false;

  constructor(
    private readonly session: CDPSession,
    readonly mainId: string,
  ) {
    session.on('Runtime.executionContextCreated', ({ context }) => {
      const { isDefault, frameId } = (context.auxData ?? {}) as { isDefault?: boolean; frameId?: string };
      if (frameId && (isDefault || context.name === ISOLATED_WORLD))
        this.#contexts[isDefault ? 'page' : 'isolated'].set(frameId, context.id);
    });
    session.on('Page.frameDetached', ({ frameId }) =>
      Object.values(this.#contexts).forEach((ids) => ids.delete(frameId)),
    );
  }

  get isSuspended(): boolean {
    return this.#isSuspended;
  }

  /** Until `resume`, every call gives null at once. The browser answers none during a navigation, which a probe holds back. */
  suspend(): void {
    this.#isSuspended = true;
    for (const end of this.#calls) end(null);
  }

  resume(): void {
    this.#isSuspended = false;
  }

  childIds(): string[] {
    return [...this.#contexts.isolated.keys()].filter((id) => id !== this.mainId);
  }

  /** Runs a function in the isolated world. null if it throws, or the frame has no document just now, as during a navigation. */
  run<T, Args extends unknown[]>(
    frameId: string,
    inPage: (...args: Args) => T,
    ...args: Args
  ): Promise<Awaited<T> | null> {
    return this.#call<Awaited<T>>(this.#contexts.isolated.get(frameId), inPage.toString(), args);
  }

  /** The same among the page's own objects, for a function or its text. */
  runInPageWorld<T, Args extends unknown[]>(
    frameId: string,
    inPage: string | ((...args: Args) => T),
    ...args: Args
  ): Promise<Awaited<T> | null> {
    return this.#call<Awaited<T>>(this.#contexts.page.get(frameId), inPage.toString(), args);
  }

  async #call<T>(
    executionContextId: number | undefined,
    functionDeclaration: string,
    args: unknown[],
  ): Promise<T | null> {
    if (executionContextId === undefined || this.#isSuspended) return null;
    const reply = await new Promise<Protocol.Runtime.CallFunctionOnResponse | null>((end) => {
      this.#calls.add(end);
      void this.session
        .send('Runtime.callFunctionOn', {
          functionDeclaration,
          arguments: args.map((value) => ({ value })),
          executionContextId,
          returnByValue: true,
          awaitPromise: true,
        })
        .then(end, () => end(null))
        .finally(() => this.#calls.delete(end));
    });
    return reply && !reply.exceptionDetails ? (reply.result.value as T) : null;
  }

  /** Waits until every paint so far has been reported, but at most `ms`: a page that never renders runs no frames. */
  async drawn(ms: number): Promise<void> {
    await attempt(this.run(this.mainId, awaitFrames), ms);
  }

  /** How much of the viewport a frame covers, as a share and in square pixels. */
  async visiblePart(frameId: string): Promise<{ share: number; area: number }> {
    try {
      const { backendNodeId } = await this.session.send('DOM.getFrameOwner', { frameId });
      const { model } = await this.session.send('DOM.getBoxModel', { backendNodeId });
      const { clientWidth, clientHeight } = (await this.session.send('Page.getLayoutMetrics'))
        .cssLayoutViewport;
      const [left = 0, top = 0, , , right = 0, bottom = 0] = model.content;
      const overlap = (from: number, to: number, size: number): number =>
        Math.max(0, Math.min(to, size) - Math.max(from, 0)) / size;
      const share = overlap(left, right, clientWidth) * overlap(top, bottom, clientHeight);
      return { share, area: share * clientWidth * clientHeight };
    } catch {
      // A frame that is not displayed has no box.
      return { share: 0, area: 0 };
    }
  }
}
