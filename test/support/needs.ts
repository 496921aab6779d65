import { describe } from 'vitest';
import { CONDA_TOOLS, hasTool } from '../../scripts/conda-tools.js';
import { installCommand, isInstalled } from '../../scripts/system-tools.js';
import { findInstalledBrowser } from '../../src/browser/chromium/find.js';

/** `describe`, or a loud skip where a tool is missing. In CI a missing tool fails. */
export function needs(...tools) {
  const missing = tools
    .filter((tool) => !isPresent(tool))
    .map((tool) => (tool === 'browser' ? 'chromium-headless-shell' : tool));
  if (missing.length === 0) return describe;
  const message = `This suite needs ${missing.join(', ')}. Install with: ${remedies(missing).join('; ')}`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`\nSKIPPED. ${message}\n`);
  return describe.skip;
}

function isPresent(tool) {
  if (tool === 'browser') return Boolean(findInstalledBrowser(undefined));
  return tool in CONDA_TOOLS ? hasTool(tool) : isInstalled(tool);
}

function remedies(missing) {
  const fromDebian = missing.filter((tool) => !(tool in CONDA_TOOLS) && tool !== 'micromamba');
  return [
    fromDebian.length > 0 && `sudo ${installCommand(fromDebian)}`,
    fromDebian.length < missing.length && 'node scripts/setup.js --conda (it needs micromamba)',
  ].filter(Boolean);
}
