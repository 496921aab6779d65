import { posix } from 'node:path';
import { imageRequestOf } from '../host/snapshot/host-services.js';
import { answerFor, canonicalUrl, replyOf, type Served } from '../host/snapshot/serve-snapshot.js';
import { decodePath, filePathOf, escapeFilePath, pageUrl } from '../model/site-url.js';
import { referencesOf } from './references.js';

interface Contents {
  loads: string[];
  /** It may load more: by a script, by an address with an escape in it, or by a host rule. */
  isOpaque: boolean;
}

/** Which of a snapshot's files each page may load, found by static analysis. It errs towards too many. */
export class PageFiles {
  readonly #direct = new Map<string, Promise<Contents>>();
  readonly #reached = new Map<string, Promise<ReadonlySet<string>>>();
  #byBasename: Map<string, string[]> | undefined;

  constructor(private readonly served: Served) {}

  /** The files that one file names itself. */
  async loadsOf(name: string): Promise<readonly string[]> {
    return (await this.#read(name)).loads;
  }

  /** All that the page can load, missing files too; null if its text and that of its files may not show it all. */
  async allOf(name: string): Promise<string[] | null> {
    const { loads, isOpaque } = await this.#read(name);
    if (isOpaque) return null;
    const reached = await Promise.all(loads.map((file) => this.#reachedFrom(file)));
    const all = [...new Set(reached.flatMap((group) => [...group]))];
    const read = await Promise.all(all.map((file) => this.#read(file)));
    return read.some((file) => file.isOpaque) ? null : [name, ...all];
  }

  #reachedFrom(start: string): Promise<ReadonlySet<string>> {
    const follow = async (): Promise<Set<string>> => {
      const reached = new Set([start]);
      for (const name of reached) for (const next of (await this.#read(name)).loads) reached.add(next);
      return reached;
    };
    const reached = this.#reached.get(start) ?? follow();
    this.#reached.set(start, reached);
    return reached;
  }

  #read(name: string): Promise<Contents> {
    const read = async (): Promise<Contents> => {
      const blob = this.served.snapshot.files.get(name);
      const { loads = [], runsScripts = false } = blob
        ? await referencesOf(this.served.blobs, name, blob)
        : {};
      return {
        loads: [...new Set(loads.flatMap((address) => this.#resolve(address, name)))],
        isOpaque:
          runsScripts || loads.some((address) => address.includes('\\')) || !this.#isServedPlainly(name),
      };
    };
    const direct = this.#direct.get(name) ?? read();
    this.#direct.set(name, direct);
    return direct;
  }

  /** A host rule may answer a name with another file, or have more fetched by a `Link` header. */
  #isServedPlainly(name: string): boolean {
    const url = canonicalUrl(this.served, pageUrl(this.served.site, escapeFilePath(name)));
    const answer = answerFor(this.served, url);
    if (answer.kind !== 'file') return answer.kind === 'missing';
    return (answer.name === name || answer.status === 404) && !replyOf(this.served, url, answer).headers.link;
  }

  #resolve(address: string, from: string): string[] {
    const { files } = this.served.snapshot;
    const path = this.#pathOf(address, from);
    const [file] =
      path === null
        ? []
        : [path, `${path}.html`, posix.join(path, 'index.html')].filter((name) => files.has(name));
    if (file !== undefined) return [file];
    // A script's address is relative to the page or to a base of its own, and an asset may be named by its CDN's address.
    return [...(path === null ? [] : [path]), ...this.#filesEndingLike(address)];
  }

  #pathOf(address: string, from: string): string | null {
    const { site } = this.served;
    const named = URL.parse(address, pageUrl(site, escapeFilePath(from)));
    const url = (named && imageRequestOf(named)?.source) ?? named;
    return url?.origin === site.origin ? filePathOf(site, url.pathname) : null;
  }

  #filesEndingLike(address: string): string[] {
    if (!this.#byBasename) {
      this.#byBasename = new Map();
      for (const name of this.served.snapshot.files.keys()) {
        const sameBasename = this.#byBasename.get(posix.basename(name)) ?? [];
        sameBasename.push(name);
        this.#byBasename.set(posix.basename(name), sameBasename);
      }
    }
    const end = `/${decodePath(address.replace(/[?#].*/, '')).replace(/^(\.{0,2}\/)+/, '')}`;
    return (this.#byBasename.get(posix.basename(end)) ?? []).filter(
      (name) => name.endsWith(end) || end.endsWith(name),
    );
  }
}
