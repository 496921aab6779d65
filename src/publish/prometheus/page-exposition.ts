import { GATSBY_PAGE_FAMILIES, PAGE_FAMILIES, type Audited } from './page-series.js';
import type { Family } from './site-series.js';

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
  #cache = new Map<string, Buffer[]>();

  render(sites: readonly AuditedSite[], gatsbyNames: boolean): Buffer[] {
    const families = [...PAGE_FAMILIES, ...(gatsbyNames ? GATSBY_PAGE_FAMILIES : [])];
    this.#cache = new Map(
      sites.map(({ name, version, read }) => {
        const key = `${name} ${version} ${gatsbyNames}`;
        return [key, this.#cache.get(key) ?? linesOf(families, name, read())];
      }),
    );
    return families.flatMap(({ name, help }, index) => [
      Buffer.from(
        `\n# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`,
      ),
      ...[...this.#cache.values()].flatMap((lines) => lines[index] ?? []),
    ]);
  }
}

function linesOf(families: readonly Family<Audited>[], site: string, audited: Audited): Buffer[] {
  return families.map(({ name, labels, points }) => {
    const lines = points(audited).map(([own, value]) => {
      if (typeof value !== 'number') return '';
      const pairs = labels.map((label) => `,${label}="${escape(own[label] ?? '')}"`).join('');
      return `${name}{site="${site}"${pairs}} ${value === Infinity ? '+Inf' : value}\n`;
    });
    return Buffer.from(lines.join(''));
  });
}

function escape(value: string): string {
  return value.replace(/["\\\n]/g, (mark) => (mark === '\n' ? '\\n' : `\\${mark}`));
}
