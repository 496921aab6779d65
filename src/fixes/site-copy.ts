import { isUtf8 } from 'node:buffer';
import { snapshotOf } from '../build/snapshot.js';
import { answerFor, type Served } from '../host/snapshot/serve-snapshot.js';
import type { Blob, Snapshot } from '../model/snapshot.js';

/** A snapshot with some files changed. Files are named by their URL, and found as the host would find them. */
export class SiteCopy {
  readonly #changed = new Map<string, Buffer>();

  constructor(private readonly served: Served) {}

  /** null for a URL that no file of the snapshot answers. */
  async read(url: URL): Promise<Buffer | null> {
    const file = this.#fileAt(url);
    return file && (this.#changed.get(file.name) ?? this.served.blobs.read(file.blob.hash));
  }

  /** A file that is not UTF-8 is read byte for byte, so that writing it back changes nothing else. */
  async text(url: URL): Promise<string | null> {
    const content = await this.read(url);
    return content && content.toString(encodingOf(content));
  }

  write(url: URL, content: Buffer): void {
    const file = this.#fileAt(url);
    if (file) this.#changed.set(file.name, content);
  }

  async edit(url: URL, change: (text: string) => string | Promise<string>): Promise<void> {
    const content = await this.read(url);
    if (content)
      this.write(url, Buffer.from(await change(content.toString(encodingOf(content))), encodingOf(content)));
  }

  async snapshot(): Promise<Snapshot> {
    const files = new Map(this.served.snapshot.files);
    for (const [name, content] of this.#changed) files.set(name, await this.served.blobs.put(content));
    return snapshotOf([...files]);
  }

  #fileAt(url: URL): { name: string; blob: Blob } | null {
    const answer = url.origin === this.served.site.origin ? answerFor(this.served, url) : null;
    return answer?.kind === 'file' && answer.status === 200 ? answer : null;
  }
}

function encodingOf(content: Buffer): BufferEncoding {
  return isUtf8(content) ? 'utf8' : 'latin1';
}
