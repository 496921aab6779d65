import { posix } from 'node:path';
import type { Invocation, Settings } from '../generator.js';

export const scripts = (stem: string): string[] =>
  ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((extension) => `${stem}.${extension}`);

export function rootArgument({ args: [first] }: Invocation): string | undefined {
  return first?.startsWith('-') ? undefined : first;
}

export function under(root: string, folder: string): string {
  return posix.isAbsolute(folder) ? folder : posix.join(root, folder);
}

export function withOverride(file: string | undefined, usual: string[]): string[] {
  return file === undefined ? usual : [file, ...usual];
}

/** The first layer that sets a key decides it. */
export function layered(...layers: Settings[]): Settings {
  return (key) => layers.map((layer) => layer(key)).find((value) => value !== undefined);
}
