import { posix } from 'node:path';
import { AnyMap, eachMapping, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import type { Blobs } from '../build/blobs.js';
import { compress } from '../host/proxy/compression.js';
import type { ScriptFunction } from '../model/comparison.js';
import type { CodeRange, ScriptModule } from '../model/script-parts.js';
import { escapeFilePath, filePathOf, pageUrl, type SiteUrl } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { printable } from '../util/text.js';
import { unusedShareOf } from './unused-code.js';

/** A larger map or file is not read: parsing it would take seconds and gigabytes. */
export const LARGEST_MAP_BYTES = 50 * 1024 * 1024;
const MAP_COMMENT = /[#@]\s*sourceMappingURL=\s*([^\s'"*]+)\s*(?:\*\/)?\s*$/;

/** A built script or stylesheet, with its source map. */
export class MappedFile {
  #sizes: Promise<Map<string, number>> | undefined;

  constructor(
    private readonly text: string,
    private readonly map: TraceMap,
    /** Turns a source's path in the project into one in the repository. */
    private readonly inRepository: (path: string) => string,
  ) {}

  /** What each npm package and source file adds, compressed by itself, which comes close to its share of the transfer. */
  sizes(): Promise<Map<string, number>> {
    return (this.#sizes ??= this.#measure());
  }

  /**
   * The share of each package and source file that `oldCode` lacks, for old code that has no map. It goes by the words
   * that only that module has, since a minifier keeps strings and the names of properties.
   */
  newShares(oldCode: string): Map<string | null, number> {
    const old = wordsOf(oldCode);
    const modules = [...this.#rangesByModule()].map(([name, ranges]) => ({
      name,
      words: [...wordsOf(this.#codeIn(ranges))],
    }));
    const users = new Map<string, number>();
    for (const word of modules.flatMap(({ words }) => words)) users.set(word, (users.get(word) ?? 0) + 1);
    return new Map(
      modules.map(({ name, words }) => {
        const own = words.filter((word) => users.get(word) === 1);
        const added = own.filter((word) => !old.has(word));
        return [name, own.length > 0 ? added.join('').length / own.join('').length : 0];
      }),
    );
  }

  /** Where the code at a line and column was written, and in which package or source file. Both count from 0. */
  sourceAt(builtLine: number, column: number): ScriptFunction | null {
    const { source, line, name } = originalPositionFor(this.map, { line: builtLine + 1, column });
    if (source === null) return null;
    const path = projectPath(source);
    return {
      source: packageOf(path) === null ? this.inRepository(path) : path.replace(/^.*node_modules\//, ''),
      package: packageOf(path) ?? undefined,
      line,
      name: name && printable(name),
    };
  }

  /** Its packages and source files. `ran` is the code that ran, or null if that is not known. */
  async modules(ran: readonly CodeRange[] | null): Promise<ScriptModule[]> {
    const sizes = await this.sizes();
    const unusedShare = ran && unusedShareOf(this.text.length, ran);
    const modules = [];
    for (const [name, ranges] of this.#rangesByModule()) {
      const bytes = name === null ? await this.#compressedSize(ranges) : (sizes.get(name) ?? 0);
      modules.push({ name, bytes, unusedShare: unusedShare && unusedShare(ranges) });
    }
    return modules;
  }

  async #measure(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    for (const [name, ranges] of this.#rangesByModule())
      if (name !== null) sizes.set(name, await this.#compressedSize(ranges));
    return sizes;
  }

  async #compressedSize(ranges: readonly CodeRange[]): Promise<number> {
    return (await compress(Buffer.from(this.#codeIn(ranges)), 'br')).length;
  }

  #codeIn(ranges: readonly CodeRange[]): string {
    return ranges.map(({ start, end }) => this.text.slice(start, end)).join('');
  }

  #rangesByModule(): Map<string | null, CodeRange[]> {
    const code = this.text.replace(MAP_COMMENT, '');
    const lineStarts = [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
    const endOf = (line: number): number => (lineStarts[line + 1] ?? code.length + 1) - 1;
    const offsetOf = (line: number, column: number): number =>
      Math.min((lineStarts[line] ?? code.length) + column, endOf(line));
    const bySource = new Map<string | null, CodeRange[]>();
    let open = { source: null as string | null, line: 0, column: 0 };
    // A segment ends where the next begins, or with its line.
    const close = (line: number, column: number): void => {
      const start = offsetOf(open.line, open.column);
      const end = line === open.line ? offsetOf(line, column) : endOf(open.line);
      if (end <= start) return;
      const ranges = bySource.get(open.source) ?? [];
      bySource.set(open.source, ranges);
      ranges.push({ start, end });
    };
    eachMapping(this.map, ({ source, generatedLine, generatedColumn }) => {
      close(generatedLine - 1, generatedColumn);
      open = { source, line: generatedLine - 1, column: generatedColumn };
    });
    close(-1, 0);

    const modules = new Map<string | null, CodeRange[]>();
    for (const [source, ranges] of bySource) {
      const path = source === null ? null : projectPath(source);
      const name = path === null ? null : (packageOf(path) ?? this.inRepository(path));
      modules.set(name, (modules.get(name) ?? []).concat(ranges));
    }
    return modules;
  }
}

/** null if the file has no map that can be read. */
export async function readMappedFile(
  { site, snapshot, blobs }: { site: SiteUrl; snapshot: Snapshot; blobs: Blobs },
  name: string,
  inRepository: (path: string) => string,
): Promise<MappedFile | null> {
  const read = async (path: string | null): Promise<string | null> => {
    const blob = snapshot.files.get(path ?? '');
    return blob && blob.size <= LARGEST_MAP_BYTES ? String(await blobs.read(blob.hash)) : null;
  };
  try {
    const text = await read(name);
    if (text === null) return null;
    const [, address = ''] =
      MAP_COMMENT.exec(text.slice(Math.max(0, text.lastIndexOf('sourceMappingURL=') - 8))) ?? [];
    const url = new URL(address, pageUrl(site, escapeFilePath(name)));
    // A hidden map lies beside its file, which does not name it.
    const json =
      url.protocol === 'data:'
        ? Buffer.from(address.slice(address.indexOf(',') + 1), 'base64').toString()
        : ((address === '' ? null : await read(filePathOf(site, url.pathname))) ??
          (await read(`${name}.map`)));
    if (json === null) return null;
    const file = new MappedFile(text, new AnyMap(json.replace(/^\uFEFF?(\)\]\}'.*\n)?/, '')), inRepository);
    // Bad mappings show only when they are decoded.
    return (await file.sizes()).size > 0 ? file : null;
  } catch {
    return null;
  }
}

/** Longer than any name that a minifier makes up. */
function wordsOf(code: string): Set<string> {
  return new Set(code.match(/\w{5,}/g));
}

/** `src/a.js` for `webpack://site/./src/a.js?1f2e` and `../../src/a.js`. */
function projectPath(source: string): string {
  const path = source
    .replace(/^(webpack|turbopack):\/\/(@[^/]+\/)?[^/]*\/(\[project\]\/)?/, '')
    .replace(/^.*!|\?.*$/g, '')
    .replaceAll('\\', '/');
  return printable(posix.normalize(path).replace(/^(\.\.?\/|\/)+/, ''));
}

function packageOf(path: string): string | null {
  return /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? null;
}
