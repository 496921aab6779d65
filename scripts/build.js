// Compiles the daemon into dist/, and bundles the UI with its libraries into dist/bundle/.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['src/web/app.tsx', 'src/web/app.css'],
  outdir: 'dist/bundle',
  bundle: true,
  minify: true,
  target: 'es2022',
});
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
