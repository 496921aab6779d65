import pLimit, { type LimitFunction } from 'p-limit';
import type { Browser, BrowserContext } from 'puppeteer-core';
import { abortable, withChildSignal, withDeadline } from '../deadline.js';
import { Failure } from '../errors.js';
import { createCertificate, type Certificate } from '../host/certificate.js';
import type { Logger } from '../log/logger.js';
import { provideBrowser } from './bundled.js';
import { findInstalledBrowser, type Executable } from './find.js';
import { kill, launch, shutDown } from './launch.js';

export interface PoolOptions {
  path?: string | undefined;
  sandbox: boolean;
  concurrency: number;
  idleMs?: number;
}

export interface BrowserInfo {
  executable: Executable;
  version: string;
  certificate: Certificate;
}

interface Running extends BrowserInfo {
  browser: Browser;
}

const PROBE_MS = 5000;
const IDLE_MS = 5 * 60_000;

/** One warm browser, and a bounded number of fresh contexts in it. It is replaced when it dies or freezes. */
export class BrowserPool {
  /** How often the browser had to be replaced. */
  restarts = 0;
  readonly #slots: LimitFunction;
  readonly #installed: Executable | null;
  #running: Promise<Running> | null = null;
  #certificate: Promise<Certificate> | null = null;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly options: PoolOptions,
    private readonly log: Logger,
  ) {
    this.#slots = pLimit(options.concurrency);
    this.#installed = findInstalledBrowser(options.path);
  }

  /** Starts the browser if need be. */
  async info(): Promise<BrowserInfo & { pid: number | undefined }> {
    const { browser, ...info } = await this.#healthy();
    this.#closeWhenIdle();
    return { ...info, pid: browser.process()?.pid };
  }

  /** Waits for one of the pool's places, and holds it during `work`. */
  withSlot<T>(work: () => Promise<T>): Promise<T> {
    return this.#slots(work).finally(() => this.#closeWhenIdle());
  }

  /**
   * Runs `work` in a fresh context whose traffic goes through a proxy.
   * Throws a `browser-crashed` Failure if the browser itself dies or freezes meanwhile.
   */
  async withContext<T>(
    proxyServer: string,
    parent: AbortSignal,
    work: (context: BrowserContext, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const { browser } = await abortable(this.#healthy(), parent);
    return withChildSignal(parent, async (controller) => {
      const { signal } = controller;
      const lost = (): void =>
        controller.abort(new Failure('browser-crashed', 'The browser crashed or froze.'));
      const probing = setInterval(
        () => void answers(browser).then((alive) => alive || kill(browser)),
        PROBE_MS,
      );
      browser.once('disconnected', lost);
      let context: BrowserContext | undefined;
      try {
        // Without the bypass rule, a page could reach this machine's own services.
        const opening = browser.createBrowserContext({ proxyServer, proxyBypassList: ['<-loopback>'] });
        context = await abortable(opening, signal);
        return await work(context, signal);
      } catch (error) {
        if (!browser.connected) lost();
        throw signal.aborted ? signal.reason : error;
      } finally {
        clearInterval(probing);
        browser.off('disconnected', lost);
        if (context)
          await withDeadline(context.close(), PROBE_MS, () => new Error()).catch(() => kill(browser));
      }
    });
  }

  async close(): Promise<void> {
    clearTimeout(this.#idleTimer);
    const running = this.#running;
    this.#running = null;
    await running?.then(({ browser }) => shutDown(browser)).catch(() => undefined);
  }

  async #healthy(): Promise<Running> {
    const attempt = (this.#running ??= this.#start());
    const running = await attempt.catch((error: unknown) => {
      if (this.#running === attempt) this.#running = null;
      throw error;
    });
    if (await answers(running.browser)) return running;
    // Of several loads that find it dead, the first replaces it.
    if (this.#running === attempt) {
      this.log.warn('The browser stopped answering and is being replaced');
      this.restarts++;
      kill(running.browser);
      this.#running = shutDown(running.browser).then(() => this.#start());
    }
    return this.#running ?? this.#healthy();
  }

  async #start(): Promise<Running> {
    const executable = this.#installed ?? (await provideBrowser());
    const certificate = await (this.#certificate ??= createCertificate());
    const browser = await launch({ executable, sandbox: this.options.sandbox, spki: certificate.spki });
    const version = await browser.version();
    this.log.debug(`Started ${version} from ${executable.path}`);
    return { browser, executable, version, certificate };
  }

  #closeWhenIdle(): void {
    clearTimeout(this.#idleTimer);
    const closeIfUnused = (): void => void (this.#slots.activeCount === 0 && this.close());
    this.#idleTimer = setTimeout(closeIfUnused, this.options.idleMs ?? IDLE_MS).unref();
  }
}

function answers(browser: Browser): Promise<boolean> {
  return withDeadline(browser.version(), PROBE_MS, () => new Error('no answer')).then(
    () => true,
    () => false,
  );
}
