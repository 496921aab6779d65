import { posix } from 'node:path';
import { RULE_FILES } from '../host/host-rules.js';
import { imageRequestOf } from '../host/host-services.js';
import type { Served } from '../host/serve-snapshot.js';
import { filePathOf, escapeFilePath, pageUrl } from '../model/site-url.js';
import { referencesOf, type References } from './references.js';

/** Which of a snapshot's files each page may load, found by static analysis. It errs towards too many. */
export class PageFiles {
  readonly #direct = new Map<string, Promise<References>>();
  readonly #reached = new Map<string, Promise<ReadonlySet<string>>>();
  #byBasename: Map<string, string[]> | undefined;

  constructor(private readonly served: Pick<Served, 'site' | 'snapshot' | 'blobs'>) {}

  /**
   * The files of the page whose HTML is `name`, missing ones too. They come in groups, one for each file that the HTML
   * names, and pages share those groups, so a large site's bundle is not listed once for each page.
   */
  async groupsOf(name: string): Promise<ReadonlySet<string>[]> {
    const { loads } = await this.#read(name);
    return [
      new Set([name, ...RULE_FILES]),
      ...(await Promise.all(loads.map((file) => this.#reachedFrom(file)))),
    ];
  }

  /** The files that one file names itself. */
  async loadsOf(name: string): Promise<readonly string[]> {
    return (await this.#read(name)).loads;
  }

  /** All that the page can load; null if it or one of its frames runs a script, or if it leads on to another page. */
  async allOf(name: string): Promise<string[] | null> {
    if ((await this.#read(name)).runsScripts) return null;
    const all = [...new Set((await this.groupsOf(name)).flatMap((group) => [...group]))];
    const read = await Promise.all(all.map((file) => this.#read(file)));
    return read.some(({ runsScripts }) => runsScripts) ? null : all;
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

  #read(name: string): Promise<References> {
    const read = async (): Promise<References> => {
      const blob = this.served.snapshot.files.get(name);
      if (!blob) return { loads: [], runsScripts: false };
      const found = await referencesOf(this.served.blobs, name, blob);
      const loads = [...new Set(found.loads.flatMap((address) => this.#resolve(address, name)))];
      return { loads, runsScripts: found.runsScripts };
    };
    const direct = this.#direct.get(name) ?? read();
    this.#direct.set(name, direct);
    return direct;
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
    const end = `/${address.replace(/[?#].*/, '').replace(/^(\.{0,2}\/)+/, '')}`;
    return (this.#byBasename.get(posix.basename(end)) ?? []).filter(
      (name) => name.endsWith(end) || end.endsWith(name),
    );
  }
}
