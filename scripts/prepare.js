// npm runs this after an install in a clone, and before it packs one.
import { existsSync } from 'node:fs';
import { run } from './run.js';

// For `npm install --global git+…`, npm passes --global on to the install in its own clone, which so gets no packages.
if (!existsSync('node_modules/esbuild')) run('npm ci --global=false --include=dev --ignore-scripts');
run('node scripts/build.js');
