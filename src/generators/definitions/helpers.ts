import { posix } from 'node:path';
import type { Invocation, Settings } from '../generator.js';

/** The names that a JavaScript or TypeScript config file can have. */
export function jsFiles(stem: string): string[] {
  return ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((extension) => `${stem}.${extension}`);
}

/** The positional argument in a command such as `vite build <root>`. */
export function rootArgument({ args: [first] }: Invocation): string | undefined {
  return first?.startsWith('-') ? undefined : first;
}

export function resolveFrom(root: string, folder: string): string {
  return posix.isAbsolute(folder) ? folder : posix.join(root, folder);
}

/** Config files to try: the explicitly named one, then the defaults. */
export function withOverride(file: string | undefined, defaults: string[]): string[] {
  return file === undefined ? defaults : [file, ...defaults];
}

/** The first layer that sets a key decides it. */
export function layered(...layers: Settings[]): Settings {
  return (key) => layers.map((layer) => layer(key)).find((value) => value !== undefined);
}
