import type { BrowserContext, CDPSession, Page } from 'puppeteer-core';
import type { DialogRule } from '../../config/schema/actions.js';
import type { Credentials } from '../../host/requests/credentials.js';
import { Frames, ISOLATED_WORLD } from './frames.js';
import { fillLocalStorage } from '../in-page/interact.js';
import { observe } from '../in-page/observe.js';
import { trackActivity } from '../in-page/track-activity.js';
import { NetworkRecorder } from './network.js';
import { ServiceWorkers } from './service-workers.js';
import { Wire } from './wire.js';
import { Workers } from './workers.js';

/** A blank page with our observers installed. */
export interface Tab {
  page: Page;
  session: CDPSession;
  frames: Frames;
  network: NetworkRecorder;
  wire: Wire;
  workers: Workers;
  serviceWorkers: ServiceWorkers;
  /** Exceptions that the page's scripts did not catch. */
  exceptions: string[];
  consoleErrors: string[];
  /** Each dialog that opened, and how it was answered. */
  dialogs: string[];
  /** What steps have typed into password fields. */
  passwords: string[];
}

const MAX_MESSAGES = 50;

export async function openTab(context: BrowserContext): Promise<Tab> {
  const page = await context.newPage();
  const session = await page.createCDPSession();
  const mainId = (await session.send('Page.getFrameTree')).frameTree.frame.id;
  const tab: Tab = {
    page,
    session,
    frames: new Frames(session, mainId),
    network: new NetworkRecorder(mainId),
    wire: new Wire(),
    workers: new Workers(),
    serviceWorkers: new ServiceWorkers(session),
    exceptions: [],
    consoleErrors: [],
    dialogs: [],
    passwords: [],
  };

  tab.network.listenTo(session);
  session.on('Target.attachedToTarget', ({ sessionId, targetInfo }) => {
    const child = session.connection()?.session(sessionId);
    if (child) void adopt(child, targetInfo.type, tab);
  });
  session.on('Target.detachedFromTarget', ({ sessionId }) => tab.workers.remove(sessionId));
  session.on('Runtime.exceptionThrown', ({ exceptionDetails: { exception, text } }) => {
    const [message = text] = exception?.description?.split('\n') ?? [];
    note(tab.exceptions, message);
  });
  session.on('Runtime.consoleAPICalled', ({ type, args }) => {
    if (type === 'error')
      note(
        tab.consoleErrors,
        args.map((arg) => (arg.description ?? String(arg.value)).split('\n', 1)[0]).join(' '),
      );
  });

  await Promise.all([
    session.send('Page.enable'),
    session.send('Runtime.enable'),
    // The bodies are never read, so the browser need not keep them for us.
    session.send('Network.enable', { maxTotalBufferSize: 0, maxResourceBufferSize: 0 }),
    session.send('Target.setAutoAttach', { autoAttach: true, flatten: true, waitForDebuggerOnStart: true }),
    session.send('Page.addScriptToEvaluateOnNewDocument', {
      source: `(${observe.toString()})()`,
      worldName: ISOLATED_WORLD,
    }),
    session.send('Page.addScriptToEvaluateOnNewDocument', { source: `(${trackActivity.toString()})()` }),
  ]);
  return tab;
}

export function answerDialogs(tab: Tab, rules: readonly DialogRule[]): void {
  tab.page.on('dialog', (dialog) => {
    const rule = rules.find(
      ({ type = dialog.type(), message = '' }) =>
        type === dialog.type() && new RegExp(message).test(dialog.message()),
    );
    const accepts = rule?.answer === 'accept';
    note(
      tab.dialogs,
      `${dialog.type()} "${shorten(dialog.message(), 100)}" (${accepts ? 'accepted' : 'dismissed'})`,
    );
    (accepts ? dialog.accept(rule.text ?? dialog.defaultValue()) : dialog.dismiss()).catch(() => undefined);
  });
}

function note(messages: string[], message: string): void {
  if (messages.length < MAX_MESSAGES) messages.push(shorten(message, 300));
}

/** A token is dropped rather than cut, because a part of a secret would not be recognised and redacted. */
function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length).replace(/[\w%+=.~-]*$/, '')}…`;
}

/** Gives each origin its cookies and local storage. Headers are added by the proxy. */
export async function signIn({ page, session }: Tab, credentials: readonly Credentials[]): Promise<void> {
  for (const { origin, cookies, localStorage, sessionCookies } of credentials) {
    if (sessionCookies) await page.browserContext().setCookie(...sessionCookies);
    for (const [name, value] of Object.entries(cookies))
      await session.send('Network.setCookie', { name, value, url: `${origin}/` });
    if (Object.keys(localStorage).length === 0) continue;
    const source = `(${fillLocalStorage.toString()})(...${JSON.stringify([origin, localStorage])})`;
    await session.send('Page.addScriptToEvaluateOnNewDocument', { source });
  }
}

/** A worker's downloads are the page's. */
async function adopt(
  child: CDPSession,
  type: string,
  { network, workers, serviceWorkers }: Tab,
): Promise<void> {
  const counts = ['worker', 'service_worker', 'iframe'].includes(type);
  if (counts) network.listenTo(child, type === 'service_worker');
  await Promise.allSettled([
    counts && child.send('Network.enable'),
    type === 'worker' && workers.add(child),
    type === 'service_worker' && serviceWorkers.add(child),
    child.send('Runtime.runIfWaitingForDebugger'),
  ]);
}
