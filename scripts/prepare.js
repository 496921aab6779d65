// npm runs this after an install in a clone, and before it packs one.
//
// For `npm install --global git+…`, npm first installs in a temporary clone, and passes --global on to that install.
// The clone so gets no packages, and is linked in place of the folder that the package is about to be unpacked into.
// Both are put right here. package.json bundles one dependency, so that npm unpacks nothing else there meanwhile.
import { existsSync, lstatSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.js';

const {
  npm_config_global: isGlobal,
  npm_config_global_prefix: prefix = '',
  _PACOTE_NO_PREPARE_: isInClone,
} = process.env;

if (isGlobal === 'true' && isInClone) {
  const link = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/vitalsd');
  if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) rmSync(link, { force: true });
  mkdirSync(link, { recursive: true });
} else {
  if (!existsSync('node_modules/esbuild'))
    run('npm ci --global=false --prefix=. --include=dev --ignore-scripts');
  run('node scripts/build.js');
}
