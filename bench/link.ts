// Our network beside a real one. It needs root, and Debian's h2o, iproute2, chromium and chromium-headless-shell.
// Usage: npm run bench:link [-- [sites | changes] [--match <pattern of names>] [--loads <count>] [--no-lighthouse]]
import { parseArgs } from 'node:util';
import { compareChanges } from './link/compare-changes.js';
import { compareSites } from './link/compare-sites.js';
import { openReference } from './link/reference.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    match: { type: 'string', default: '' },
    loads: { type: 'string', default: '3' },
    'no-lighthouse': { type: 'boolean', default: false },
  },
});
const options = {
  match: new RegExp(values.match),
  loads: Number(values.loads),
  withLighthouse: !values['no-lighthouse'],
};
if (!Number.isInteger(options.loads) || options.loads < 2)
  throw new Error('--loads takes a whole number from 2.');

const reference = await openReference();
try {
  console.log(`The reference's congestion control is ${reference.congestionControl}.`);
  if (positionals[0] !== 'changes') await compareSites(reference, options);
  if (positionals[0] !== 'sites') await compareChanges(reference, options);
} finally {
  await reference.close();
}
