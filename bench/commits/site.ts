import type { Files } from '../lib/workbench.js';
import type { SiteState } from './steps.js';

/** How one generator builds the content that all the sites share. */
export interface Site {
  name: string;
  /** In production, with its base path. */
  url: string;
  /** From npm, at exact versions. None for a generator that the system provides. */
  packages: Record<string, string>;
  command: [program: string, ...args: string[]];
  output: string;
  /** The generator copies the shared stylesheet into every page's HTML. */
  inlinesCss?: true;
  files: (state: SiteState) => Files;
}
