import pLimit, { type LimitFunction } from 'p-limit';
import type { Browser } from 'puppeteer-core';
import { abortable, attempt, withChildSignal, withDeadline } from '../../runtime/deadline.js';
import { Failure } from '../../runtime/errors.js';
import { createCertificate, type Certificate } from '../../host/proxy/certificate.js';
import type { Logger } from '../../log/logger.js';
import { startTaskTrace, type TaskTrace } from '../probe/task-trace.js';
import { shareOneCore } from '../side-by-side/shared-core.js';
import { provideBrowser } from './bundled.js';
import { measureCpuSpeed } from './cpu-speed.js';
import { findInstalledBrowser, type Executable } from './find.js';
import { type IsolatedContext, openIsolatedContext } from './isolated-context.js';
import { kill, launch, type Launched } from './launch.js';

export interface PoolOptions {
  path?: string | undefined;
  sandbox: boolean;
  concurrency: number;
  idleMs?: number;
  /** false: never open the next context while a load is running. */
  opensAhead?: boolean;
}

export interface BrowserInfo {
  executable: Executable;
  version: string;
}

interface Running extends BrowserInfo, Launched {
  certificate: Certificate;
  /** A context opened early, for the next load. */
  spare?: Promise<IsolatedContext | null>;
  cpuSpeed?: Promise<number>;
}

const PING_MS = 5000;
const IDLE_MS = 5 * 60_000;
const OPEN_TIMEOUT_MS = 60_000;
/** Open the next context early only if that takes less than this share of the idle time. */
const IDLE_SHARE = 0.6;

/** One warm browser, and a bounded number of fresh contexts in it. It is replaced when it dies or freezes. */
export class BrowserPool {
  /** How often the browser had to be replaced. */
  restarts = 0;
  /** Whether it started when that was last tried; null before the first try. */
  isUp: boolean | null = null;
  readonly #slots: LimitFunction;
  readonly #installed: Executable | null;
  #running: Promise<Running> | null = null;
  #certificate: Promise<Certificate> | null = null;
  #idleTimer: NodeJS.Timeout | undefined;
  #lastOpeningMs = Infinity;

  constructor(
    private readonly options: PoolOptions,
    private readonly log: Logger,
  ) {
    this.#slots = pLimit(options.concurrency);
    this.#installed = findInstalledBrowser(options.path);
  }

  /** Starts the browser if need be. */
  async info(): Promise<BrowserInfo & { pid: number | undefined }> {
    const { browser, executable, version } = await this.#healthy();
    this.#closeWhenIdle();
    return { executable, version, pid: browser.process()?.pid };
  }

  /** This machine's speed, as a multiple of the reference's. It is measured once for each browser, before its first load. */
  async cpuSpeed(): Promise<number> {
    const running = await this.#healthy();
    running.cpuSpeed ??= withDeadline(measureCpuSpeed(running.browser), OPEN_TIMEOUT_MS, crashed).catch(
      () => {
        kill(running.browser);
        throw crashed();
      },
    );
    return running.cpuSpeed;
  }

  /** For the pages that are open. It is called while all slots are held, so none of them is timed. */
  async shareOneCore(): Promise<void> {
    await shareOneCore((await this.#healthy()).browser);
  }

  /** Waits for a free slot, and holds it during `work`. */
  withSlot<T>(work: () => Promise<T>): Promise<T> {
    return this.#slots(work).finally(() => this.#closeWhenIdle());
  }

  /** Holds every place during `work`, so that nothing is timed beside it. */
  async withAllSlots<T>(work: () => Promise<T>): Promise<T> {
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    const take = (): Promise<void> => new Promise((taken) => void this.withSlot(() => (taken(), released)));
    await Promise.all(Array.from({ length: this.options.concurrency }, take));
    return work().finally(release);
  }

  /**
   * Runs `work` in a fresh isolated context. It may call `onIdle` when its page will do nothing for some ms.
   * Throws a `browser-crashed` Failure if the browser itself dies or freezes meanwhile.
   */
  async withIsolatedContext<T>(
    parent: AbortSignal,
    work: (isolated: IsolatedContext, signal: AbortSignal, onIdle: (ms: number) => void) => Promise<T>,
  ): Promise<T> {
    const running = await abortable(this.#healthy(), parent);
    const { browser } = running;
    return withChildSignal(parent, async (controller) => {
      const { signal } = controller;
      const lost = (): void => controller.abort(crashed());
      const pinging = setInterval(
        () => void isResponsive(browser).then((alive) => alive || kill(browser)),
        PING_MS,
      );
      browser.once('disconnected', lost);
      const isolated = this.#take(running);
      try {
        return await work(await abortable(isolated, signal), signal, (ms) => this.#openAhead(running, ms));
      } catch (error) {
        if (!browser.connected) lost();
        throw signal.aborted ? signal.reason : error;
      } finally {
        clearInterval(pinging);
        browser.off('disconnected', lost);
        const closing = isolated.then(({ close }) => close());
        await withDeadline(closing, PING_MS, crashed).catch(() => kill(browser));
      }
    });
  }

  /** Traces the tasks of all pages during `work`. The trace is null if the browser dies meanwhile. */
  async withTaskTrace(withLayout: boolean, work: () => Promise<void>): Promise<TaskTrace | null> {
    const { browser } = await this.#healthy();
    const stop = await attempt(startTaskTrace(browser, withLayout), OPEN_TIMEOUT_MS);
    let trace: TaskTrace | null = null;
    await work().finally(async () => {
      if (stop && browser.connected) trace = await attempt(stop(), OPEN_TIMEOUT_MS);
    });
    return trace;
  }

  async close(): Promise<void> {
    clearTimeout(this.#idleTimer);
    const running = this.#running;
    this.#running = null;
    await running?.then(({ shutDown }) => shutDown()).catch(() => undefined);
  }

  async #take(running: Running): Promise<IsolatedContext> {
    const { spare } = running;
    running.spare = undefined;
    const ready = await spare;
    if (ready && !ready.crashed) return ready;
    await ready?.close();
    return this.#open(running);
  }

  /** Opens the next context if that will finish well within the idle time, and no other page is being measured. */
  #openAhead(running: Running, idleMs: number): void {
    const { concurrency, opensAhead = true } = this.options;
    if (opensAhead && concurrency === 1 && this.#lastOpeningMs < idleMs * IDLE_SHARE) {
      running.spare ??= this.#open(running).catch(() => null);
    }
  }

  async #open({ browser, certificate }: Running): Promise<IsolatedContext> {
    const start = performance.now();
    const isolated = await withDeadline(openIsolatedContext(browser, certificate), OPEN_TIMEOUT_MS, crashed);
    this.#lastOpeningMs = performance.now() - start;
    return isolated;
  }

  async #healthy(): Promise<Running> {
    const starting = (this.#running ??= this.#start());
    const running = await starting.catch((error: unknown) => {
      if (this.#running === starting) this.#running = null;
      throw error;
    });
    if (await isResponsive(running.browser)) return running;
    // Of several loads that find it dead, the first replaces it.
    if (this.#running === starting) {
      this.log.warn('The browser stopped answering and is being replaced');
      this.restarts++;
      kill(running.browser);
      this.#running = running.shutDown().then(() => this.#start());
    }
    return this.#running ?? this.#healthy();
  }

  async #start(): Promise<Running> {
    const running = await this.#launch().catch((error: unknown) => {
      this.isUp = false;
      throw error;
    });
    this.isUp = true;
    return running;
  }

  async #launch(): Promise<Running> {
    const executable = this.#installed ?? (await provideBrowser());
    const certificate = await (this.#certificate ??= createCertificate());
    const launched = await launch({ executable, sandbox: this.options.sandbox, spki: certificate.spki });
    const version = await launched.browser.version();
    this.log.debug(`Started ${version} from ${executable.path}`);
    return { ...launched, executable, version, certificate };
  }

  #closeWhenIdle(): void {
    clearTimeout(this.#idleTimer);
    const closeIfUnused = (): void => void (this.#slots.activeCount === 0 && this.close());
    this.#idleTimer = setTimeout(closeIfUnused, this.options.idleMs ?? IDLE_MS).unref();
  }
}

function crashed(): Failure {
  return new Failure('browser-crashed', 'The browser crashed or froze.');
}

function isResponsive(browser: Browser): Promise<boolean> {
  return withDeadline(browser.version(), PING_MS, () => new Error('no answer')).then(
    () => true,
    () => false,
  );
}
