import type { BrowserContext, CDPSession, Page } from 'puppeteer-core';
import { Frames } from './frames.js';
import { observe } from './in-page/observe.js';
import { trackActivity } from './in-page/track-activity.js';
import { NetworkRecorder } from './network.js';

/** A blank page with our recorders in place. */
export interface Tab {
  page: Page;
  session: CDPSession;
  frames: Frames;
  network: NetworkRecorder;
  /** Exceptions that the page's scripts did not catch. */
  exceptions: string[];
}

const MOST_MESSAGES = 50;

export async function openTab(context: BrowserContext): Promise<Tab> {
  const page = await context.newPage();
  const session = await page.createCDPSession();
  const mainId = (await session.send('Page.getFrameTree')).frameTree.frame.id;
  const tab: Tab = {
    page,
    session,
    frames: new Frames(session, mainId),
    network: new NetworkRecorder(mainId),
    exceptions: [],
  };

  tab.network.listenTo(session);
  session.on('Target.attachedToTarget', ({ sessionId, targetInfo }) => {
    const child = session.connection()?.session(sessionId);
    if (child) void adopt(child, targetInfo.type, tab.network);
  });
  session.on('Runtime.exceptionThrown', ({ exceptionDetails: { exception, text } }) => {
    const [message = text] = exception?.description?.split('\n') ?? [];
    if (tab.exceptions.length < MOST_MESSAGES) tab.exceptions.push(message.slice(0, 300));
  });
  page.on('dialog', (dialog) => void dialog.dismiss().catch(() => undefined));

  await Promise.all([
    session.send('Page.enable'),
    session.send('Runtime.enable'),
    // The bodies are never read, so the browser need not keep them for us.
    session.send('Network.enable', { maxTotalBufferSize: 0, maxResourceBufferSize: 0 }),
    session.send('Target.setAutoAttach', { autoAttach: true, flatten: true, waitForDebuggerOnStart: true }),
    ...[observe, trackActivity].map((inPage) =>
      session.send('Page.addScriptToEvaluateOnNewDocument', { source: `(${inPage.toString()})()` }),
    ),
  ]);
  return tab;
}

/** A worker's downloads are the page's. A service worker's are not: it fills its cache for a later visit. */
async function adopt(child: CDPSession, type: string, network: NetworkRecorder): Promise<void> {
  const counts = type === 'worker' || type === 'iframe';
  if (counts) network.listenTo(child);
  await Promise.allSettled([
    counts && child.send('Network.enable'),
    child.send('Runtime.runIfWaitingForDebugger'),
  ]);
}
