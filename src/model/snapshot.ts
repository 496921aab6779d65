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
