// Compiles the daemon into dist/, and bundles the UI with its libraries into dist/bundle/. Types are not checked here.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['src/web/app.tsx', 'src/web/app.css'],
  outdir: 'dist/bundle',
  bundle: true,
  minify: true,
  target: 'es2022',
});
const sources = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((name) =>
  /^(?!web[\\/]).*(?<!\.d)\.tsx?$/.test(name),
);
await build({
  entryPoints: sources.map((name) => join('src', name)),
  outbase: 'src',
  outdir: 'dist',
  format: 'esm',
  target: 'node20',
});
