import type { CDPSession, Protocol } from 'puppeteer-core';
import type { Profile } from '../../config/schema/profiles.js';

/** Makes a page behave as on the profile's device. */
export async function emulate(session: CDPSession, profile: Profile, browserVersion: string): Promise<void> {
  const { width, height, scale, mobile, cpuSlowdown, locale, timeZone, colorScheme, webdriver } = profile;
  await Promise.all([
    session.send('Emulation.setDeviceMetricsOverride', {
      width,
      height,
      screenWidth: width,
      screenHeight: height,
      deviceScaleFactor: scale,
      mobile,
    }),
    // Without touch, the page has the mouse that the browser was launched with.
    mobile && session.send('Emulation.setTouchEmulationEnabled', { enabled: true, maxTouchPoints: 5 }),
    session.send('Emulation.setUserAgentOverride', identityOf(profile, browserVersion)),
    session.send('Emulation.setLocaleOverride', { locale }),
    session.send('Emulation.setTimezoneOverride', { timezoneId: timeZone }),
    session.send('Emulation.setEmulatedMedia', {
      features: [{ name: 'prefers-color-scheme', value: colorScheme }],
    }),
    webdriver && session.send('Emulation.setAutomationOverride', { enabled: true }),
    session.send('Emulation.setFocusEmulationEnabled', { enabled: true }),
  ]);
  // Last, so that the steps above are not slowed down.
  if (cpuSlowdown > 1) await setCpuSlowdown(session, cpuSlowdown);
}

export async function setCpuSlowdown(session: CDPSession, rate: number): Promise<void> {
  await session.send('Emulation.setCPUThrottlingRate', { rate });
}

/** A visitor's user agent, with client hints to match: some sites leave scripts out for one that says "Headless". */
function identityOf(
  { mobile, locale }: Profile,
  browserVersion: string,
): Protocol.Emulation.SetUserAgentOverrideRequest {
  const [fullVersion = '', major = ''] = /(\d+)[\d.]*/.exec(browserVersion) ?? [];
  const brandsAt = (version: string): Protocol.Emulation.UserAgentBrandVersion[] =>
    ['Chromium', 'Google Chrome'].map((brand) => ({ brand, version }));
  const chrome = `AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${major}.0.0.0`;
  return {
    userAgent: mobile
      ? `Mozilla/5.0 (Linux; Android 10; K) ${chrome} Mobile Safari/537.36`
      : `Mozilla/5.0 (X11; Linux x86_64) ${chrome} Safari/537.36`,
    platform: mobile ? 'Linux armv81' : 'Linux x86_64',
    acceptLanguage: [...new Set([locale, new Intl.Locale(locale).language])].join(),
    userAgentMetadata: {
      brands: brandsAt(major),
      fullVersionList: brandsAt(fullVersion),
      mobile,
      ...(mobile
        ? { platform: 'Android', platformVersion: '10.0.0', model: 'K', architecture: '' }
        : { platform: 'Linux', platformVersion: '', model: '', architecture: 'x86', bitness: '64' }),
    },
  };
}
