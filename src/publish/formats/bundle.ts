import { readFile } from 'node:fs/promises';

/** The UI's script or stylesheet, as the build has bundled it. The path works from both `src` and `dist`. */
export function readBundle(name: 'app.js' | 'app.css'): Promise<string> {
  return readFile(new URL(`../../../dist/bundle/${name}`, import.meta.url), 'utf8');
}
