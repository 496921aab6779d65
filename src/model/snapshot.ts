import { HOSTING_FOLDER } from './hosting.js';
import { recordOf, RESOURCE_TYPES } from './metrics.js';

export interface Blob {
  hash: string;
  size: number;
}

/** An immutable copy of a build's output. */
export interface Snapshot {
  /** The hash of the manifest: equal outputs have equal ids. */
  id: string;
  /** By path from the output folder, with a leading slash, in Unicode form NFC. */
  files: ReadonlyMap<string, Blob>;
}

/** Source maps have a type of their own, since no visitor downloads them. */
export const OUTPUT_TYPES = [...RESOURCE_TYPES, 'source-map'] as const;
export type OutputType = (typeof OUTPUT_TYPES)[number];

const EXTENSIONS: readonly [OutputType, RegExp][] = [
  ['document', /\.html?$/i],
  ['stylesheet', /\.css$/i],
  ['script', /\.([cm]?js|wasm)$/i],
  ['image', /\.(png|jpe?g|gif|webp|avif|jxl|svg|ico)$/i],
  ['font', /\.(woff2?|[ot]tf|eot)$/i],
  ['media', /\.(mp[34]|webm|og[gv]|wav|m4a|mov)$/i],
  ['source-map', /\.map$/i],
];

/** The number and the uncompressed size of the files that the build wrote. */
export function sizeOf({ files }: Snapshot): {
  files: number;
  bytes: number;
  bytesByType: Record<OutputType, number>;
} {
  const size = { files: 0, bytes: 0, bytesByType: recordOf(OUTPUT_TYPES, () => 0) };
  for (const [name, blob] of files) {
    if (name.startsWith(HOSTING_FOLDER)) continue;
    size.files++;
    size.bytes += blob.size;
    size.bytesByType[EXTENSIONS.find(([, pattern]) => pattern.test(name))?.[0] ?? 'other'] += blob.size;
  }
  return size;
}
