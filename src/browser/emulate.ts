import type { CDPSession } from 'puppeteer-core';
import type { Profile } from '../config/schema/profiles.js';

/** Makes a page behave as on the profile's device and network. */
export async function emulate(session: CDPSession, profile: Profile, browserVersion: string): Promise<void> {
  const { width, height, scale, mobile, cpuSlowdown } = profile;
  await Promise.all([
    session.send('Emulation.setDeviceMetricsOverride', { width, height, deviceScaleFactor: scale, mobile }),
    session.send('Emulation.setTouchEmulationEnabled', { enabled: mobile }),
    session.send('Emulation.setUserAgentOverride', { userAgent: userAgent(mobile, browserVersion) }),
    session.send('Emulation.setFocusEmulationEnabled', { enabled: true }),
    // Throttling does not reach a service worker, so what it fetched for the page would arrive at full speed.
    session.send('Network.setBypassServiceWorker', { bypass: true }),
    throttlesNetwork(profile) && setNetwork(session, profile),
  ]);
  // Last, so that the steps above are not slowed down.
  if (cpuSlowdown > 1) await session.send('Emulation.setCPUThrottlingRate', { rate: cpuSlowdown });
}

function throttlesNetwork({ latencyMs, download, upload }: Profile): boolean {
  return latencyMs > 0 || download !== null || upload !== null;
}

async function setNetwork(session: CDPSession, { latencyMs, download, upload }: Profile): Promise<void> {
  await session.send('Network.emulateNetworkConditions', {
    offline: false,
    latency: latencyMs,
    downloadThroughput: download ?? -1,
    uploadThroughput: upload ?? -1,
  });
}

/** A visitor's user agent: some sites leave scripts out for one that says "Headless". */
function userAgent(mobile: boolean, browserVersion: string): string {
  const chrome = `AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${/\d+/.exec(browserVersion)?.[0]}.0.0.0`;
  return mobile
    ? `Mozilla/5.0 (Linux; Android 10; K) ${chrome} Mobile Safari/537.36`
    : `Mozilla/5.0 (X11; Linux x86_64) ${chrome} Safari/537.36`;
}
