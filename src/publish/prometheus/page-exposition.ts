import { giveWay } from '../../runtime/give-way.js';
import { sum } from '../../util/math.js';
import { GATSBY_PAGE_FAMILIES, PAGE_FAMILIES, type Audited } from './page-series.js';
import type { Family } from './site-series.js';

/** The series of about 1,000 pages, which take 50 ms to write. */
const LARGE_BYTES = 3 * 1024 * 1024;
const SERIES_AT_ONCE = 2000;

export interface AuditedSite {
  name: string;
  /** Changes whenever what `read` gives does. */
  version: string;
  read: () => Audited;
}

/**
 * The pages' series in Prometheus's text format, written once for each audit and kept until the next.
 * They do not go through prom-client, which takes seconds over the series of 10,000 pages at every scrape.
 */
export class PageExposition {
  /** By site. `older` is what its last finished rendering gave. */
  #cache = new Map<string, { key: string; lines: Promise<Buffer[]>; older?: Buffer[] | undefined }>();

  /** While a large site's new series are being written, its old ones are given. */
  async render(sites: readonly AuditedSite[], gatsbyNames: boolean): Promise<Buffer[]> {
    const families = [...PAGE_FAMILIES, ...(gatsbyNames ? GATSBY_PAGE_FAMILIES : [])];
    this.#cache = new Map(
      sites.map(({ name, version, read }) => {
        const key = `${version} ${gatsbyNames}`;
        const known = this.#cache.get(name);
        if (known?.key === key) return [name, known];
        const entry = { key, older: known?.older, lines: linesOf(families, name, read) };
        entry.lines.then(
          (lines) => (entry.older = lines),
          () => (entry.key = ''),
        );
        return [name, entry];
      }),
    );
    const ofSites = await Promise.all(
      [...this.#cache.values()].map(({ lines, older }) =>
        older && sum(older.map(({ length }) => length)) > LARGE_BYTES ? Promise.resolve(older) : lines,
      ),
    );
    return families.flatMap(({ name, help }, index) => [
      Buffer.from(
        `\n# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`,
      ),
      ...ofSites.flatMap((lines) => lines[index] ?? []),
    ]);
  }
}

async function linesOf(
  families: readonly Family<Audited>[],
  site: string,
  read: () => Audited,
): Promise<Buffer[]> {
  await giveWay();
  const audited = read();
  const buffers: Buffer[] = [];
  for (const { name, labels, points } of families) {
    const parts: Buffer[] = [];
    await giveWay();
    const all = points(audited);
    for (let at = 0; at < all.length; at += SERIES_AT_ONCE) {
      await giveWay();
      const lines = all.slice(at, at + SERIES_AT_ONCE).map(([own, value]) => {
        if (typeof value !== 'number') return '';
        const pairs = labels.map((label) => `,${label}="${escape(own[label] ?? '')}"`).join('');
        return `${name}{site="${site}"${pairs}} ${value === Infinity ? '+Inf' : value}\n`;
      });
      parts.push(Buffer.from(lines.join('')));
    }
    buffers.push(Buffer.concat(parts));
  }
  return buffers;
}

function escape(value: string): string {
  return value.replace(/["\\\n]/g, (mark) => (mark === '\n' ? '\\n' : `\\${mark}`));
}
