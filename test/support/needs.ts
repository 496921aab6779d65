import { describe } from 'vitest';
import { installCommand, isInstalled } from '../../scripts/system-tools.js';
import { findInstalledBrowser } from '../../src/browser/chromium/find.js';

/** `describe`, or a loud skip where a system tool is missing. In CI a missing tool fails. */
export function needs(...tools) {
  const missing = tools
    .filter((tool) => (tool === 'browser' ? !findInstalledBrowser(undefined) : !isInstalled(tool)))
    .map((tool) => (tool === 'browser' ? 'chromium-headless-shell' : tool));
  if (missing.length === 0) return describe;
  const message = `This suite needs ${missing.join(', ')}. Install with: sudo ${installCommand(missing)}`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`\nSKIPPED. ${message}\n`);
  return describe.skip;
}
