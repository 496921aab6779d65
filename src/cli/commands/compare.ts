import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Config } from '../../config/load.js';
import { messageOf, UsageError } from '../../runtime/errors.js';
import { compareAddresses, compareFolders, compareRefs } from '../../pipeline/compare.js';
import { withStore, withTempServices } from '../../pipeline/services.js';
import type { Flags } from '../flags.js';
import type { Invocation } from '../invocation.js';
import { measure } from '../measure.js';
import { configFrom, optionalConfigFrom } from '../settings.js';
import { isHttpUrl } from '../../config/schema/values.js';

export default function compare(invocation: Invocation): Promise<number> {
  const { flags, args } = invocation;
  const [base = '', head = ''] = args;
  if (isHttpUrl(base) !== isHttpUrl(head))
    throw new UsageError(
      'An address can only be compared with another address. Name two, or two folders, or two git refs.',
    );
  if (isHttpUrl(base))
    return measure(invocation, optionalConfigFrom(flags), withTempServices, (services, site, signal) =>
      compareAddresses(services, site, { base, head }, signal),
    );
  const folders = [base, head].filter((name) => statSync(name, { throwIfNoEntry: false })?.isDirectory());
  if (folders.length === 2) {
    const dirs = { base: resolve(base), head: resolve(head) };
    return measure(invocation, optionalConfigFrom(flags), withTempServices, (services, site, signal) =>
      compareFolders(services, site, dirs, signal),
    );
  }
  return measure(
    invocation,
    configForRefs(flags, folders.includes(base) ? head : base),
    withStore,
    (services, site, signal) => compareRefs(services, site, { base, head }, signal),
  );
}

function configForRefs(flags: Flags, notFolder: string): Config {
  try {
    return configFrom(flags);
  } catch (error) {
    throw new UsageError(
      `"${notFolder}" is not a folder, and comparing git refs needs a config. ${messageOf(error)}`,
    );
  }
}
