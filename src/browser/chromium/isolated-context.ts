import type { Browser } from 'puppeteer-core';
import type { Certificate } from '../../host/proxy/certificate.js';
import { openProxy, type Proxy } from '../../host/proxy/proxy.js';
import { openTab, type Tab } from '../tab/tab.js';

/** The browser context, blank tab and proxy of one load. All of the context's traffic goes through the proxy. */
export interface IsolatedContext {
  proxy: Proxy;
  tab: Tab;
  /** Its renderer died. */
  crashed: boolean;
  close: () => Promise<void>;
}

export async function openIsolatedContext(
  browser: Browser,
  certificate: Certificate,
): Promise<IsolatedContext> {
  const proxy = await openProxy(certificate);
  const closeProxy = (): void => {
    browser.off('disconnected', closeProxy);
    proxy.close();
  };
  browser.on('disconnected', closeProxy);
  try {
    // Without the bypass rule, a page could reach this machine's own services.
    const context = await browser.createBrowserContext({
      proxyServer: proxy.url,
      proxyBypassList: ['<-loopback>'],
    });
    const close = (): Promise<void> => {
      closeProxy();
      return context.close();
    };
    const tab = await openTab(context);
    const isolated = { proxy: tab.wire.watch(proxy), tab, crashed: false, close };
    tab.page.once('error', () => (isolated.crashed = true));
    return isolated;
  } catch (error) {
    closeProxy();
    throw error;
  }
}
