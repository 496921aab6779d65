import type { Secrets } from '../log/secrets.js';
import type { Flags } from './flags.js';

/** What a command is called with. */
export interface Invocation {
  args: string[];
  flags: Flags;
  secrets: Secrets;
}
