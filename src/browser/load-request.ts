import type { Profile } from '../config/schema/profiles.js';
import type { Credentials } from '../host/requests/credentials.js';
import type { Shaper } from '../host/proxy/shaper.js';
import type { Probe } from '../model/probe.js';
import type { Hint, MainContent } from '../model/sample.js';
import type { SiteUrl } from '../model/site-url.js';
import type { LoadSettings } from '../pages/target.js';

export interface LoadRequest {
  url: string;
  site: SiteUrl;
  profile: Profile;
  settings: LoadSettings;
  credentials: readonly Credentials[];
  /** The connection hints in the head of the page's HTML. */
  hints: readonly Hint[];
  shaper: Shaper | null;
  withScreenshot: boolean;
  /** What its probe found to matter, which lets the load end early. */
  needed: Probe['needed'];
  /** The load ends as soon as it has an LCP element of this area. Only its paints are then known. */
  untilLcpSize?: number | undefined;
  /** What to watch for, besides the browser's own LCP element. */
  mainContent?: MainContent | undefined;
  /** The recording lists the page's links. */
  withLinks?: boolean | undefined;
  browserVersion: string;
  signal: AbortSignal;
}
