import type { CDPSession } from 'puppeteer-core';
import { attempt } from '../../runtime/deadline.js';

/** A worker that waits for `importScripts` gives no answer. */
const LONGEST_ANSWER_MS = 200;

/** A page's service workers. What they fetch shares the page's link, whether or not they serve the page. */
export class ServiceWorkers {
  /** Set before the load, this lets them answer the page's requests. A first visit is not served by one. */
  servePage = false;
  /** The page has registered one, which its requests bypass. */
  areBypassed = false;
  /** It is called for each one before its script is requested. */
  onStart: (worker: CDPSession) => Promise<unknown> = () => Promise.resolve();
  readonly #workers = new Map<string, CDPSession>();
  readonly #statuses = new Map<string, string>();

  constructor(private readonly page: CDPSession) {
    page.on('ServiceWorker.workerVersionUpdated', ({ versions }) => {
      for (const { versionId, status } of versions) this.#statuses.set(versionId, status);
    });
    page.on('Target.detachedFromTarget', ({ sessionId }) => this.#workers.delete(sessionId));
  }

  /** One has neither become active nor failed yet: https://w3c.github.io/ServiceWorker/#dfn-state */
  get areInstalling(): boolean {
    const settled = [...this.#statuses.values()].filter((status) =>
      ['activated', 'redundant'].includes(status),
    );
    return this.#workers.size > 0 && settled.length < Math.max(1, this.#statuses.size);
  }

  /** The bypass waits until a page has one, since it makes requests costlier: on a page with hundreds of prefetches, it adds half to TBT. */
  add(worker: CDPSession): Promise<unknown> {
    this.#workers.set(worker.id(), worker);
    this.areBypassed = !this.servePage;
    return Promise.all([
      this.page.send('ServiceWorker.enable'),
      this.areBypassed && this.page.send('Network.setBypassServiceWorker', { bypass: true }),
      this.onStart(worker),
    ]);
  }

  /** Resolves once each has ended its present task, and so has reported the requests of that task. */
  async flush(): Promise<void> {
    const answers = [...this.#workers.values()].map((worker) =>
      worker.send('Runtime.evaluate', { expression: '0' }),
    );
    await attempt(Promise.allSettled(answers), LONGEST_ANSWER_MS);
  }
}
