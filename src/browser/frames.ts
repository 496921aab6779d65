import type { CDPSession } from 'puppeteer-core';
import { attempt } from '../deadline.js';
import { awaitFrames } from './in-page/read-progress.js';

/**
 * Runs functions in a page's frames. Puppeteer's own `evaluate` is not used while we measure, because it
 * counts as a gesture of the user's and so changes what the page may do.
 */
export class Frames {
  readonly #contexts = new Map<string, number>();

  constructor(
    private readonly session: CDPSession,
    readonly mainId: string,
  ) {
    session.on('Runtime.executionContextCreated', ({ context }) => {
      const { isDefault, frameId } = (context.auxData ?? {}) as { isDefault?: boolean; frameId?: string };
      if (isDefault && frameId) this.#contexts.set(frameId, context.id);
    });
    session.on('Page.frameDetached', ({ frameId }) => this.#contexts.delete(frameId));
  }

  childIds(): string[] {
    return [...this.#contexts.keys()].filter((id) => id !== this.mainId);
  }

  /** null if the frame has no document to run in just now, as during a navigation. */
  run<T, Args extends unknown[]>(
    frameId: string,
    inPage: (...args: Args) => T,
    ...args: Args
  ): Promise<Awaited<T> | null> {
    return this.runSource<Awaited<T>>(frameId, inPage.toString(), args);
  }

  /** The same for a function given as text. One that throws also gives null. */
  async runSource<T>(frameId: string, functionDeclaration: string, args: unknown[] = []): Promise<T | null> {
    const executionContextId = this.#contexts.get(frameId);
    if (executionContextId === undefined) return null;
    const reply = await this.session
      .send('Runtime.callFunctionOn', {
        functionDeclaration,
        arguments: args.map((value) => ({ value })),
        executionContextId,
        returnByValue: true,
        awaitPromise: true,
      })
      .catch(() => null);
    return reply && !reply.exceptionDetails ? (reply.result.value as T) : null;
  }

  /** Waits until every paint so far has been reported, but at most `ms`: a page that never renders runs no frames. */
  async drawn(ms: number): Promise<void> {
    await attempt(this.run(this.mainId, awaitFrames), ms);
  }

  /** The share of the viewport that a frame covers, which is the weight of the shifts inside it. */
  async visibleShare(frameId: string): Promise<number> {
    try {
      const { backendNodeId } = await this.session.send('DOM.getFrameOwner', { frameId });
      const { model } = await this.session.send('DOM.getBoxModel', { backendNodeId });
      const { clientWidth, clientHeight } = (await this.session.send('Page.getLayoutMetrics'))
        .cssLayoutViewport;
      const [left = 0, top = 0, , , right = 0, bottom = 0] = model.content;
      const overlap = (from: number, to: number, size: number): number =>
        Math.max(0, Math.min(to, size) - Math.max(from, 0)) / size;
      return overlap(left, right, clientWidth) * overlap(top, bottom, clientHeight);
    } catch {
      // A frame that is not displayed has no box.
      return 0;
    }
  }
}
