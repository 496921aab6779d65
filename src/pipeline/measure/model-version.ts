import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sha256, hashOf } from '../../util/hash.js';

/** The code that decides what a load gives. */
const FOLDERS = ['../../browser', '../../network', '../../host', '.'];

let version: string | undefined;

/** A hash of that code, so that no change to it can leave stored loads standing as evidence. */
export function modelVersion(): string {
  const hashesIn = (folder: string): string[] => {
    const dir = fileURLToPath(new URL(folder, import.meta.url));
    const names = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((name) =>
      /\.[jt]s$/.test(name),
    );
    return names.sort().map((name) => sha256(readFileSync(join(dir, name))));
  };
  return (version ??= hashOf(FOLDERS.map(hashesIn)));
}
