import type { ThirdPartyMode } from '../../config/schema/requests.js';
import { matchesHost } from '../../model/match-url.js';

export function isOffline(): boolean {
  return !['', '0', 'false'].includes(process.env.VITALSD_OFFLINE ?? '');
}

/** The most specific glob wins. */
export function thirdPartyMode(modes: Record<string, ThirdPartyMode>, url: URL): ThirdPartyMode {
  const [closest] = Object.entries(modes)
    .filter(([glob]) => matchesHost(glob, url))
    .sort(([a], [b]) => b.replaceAll('*', '').length - a.replaceAll('*', '').length);
  const mode = closest?.[1] ?? 'auto';
  return mode === 'auto' && isOffline() ? 'block' : mode;
}
