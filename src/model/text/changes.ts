// The wording of what changed in a build apart from its speed. Every output format shares it.
import { listSome, plural } from '../../util/words.js';
import type { SizeChange } from '../growth.js';
import type { ThirdPartyChange } from '../report.js';
import { describeContents } from './describe.js';
import { formatBytes, formatGrowth } from './format.js';

/** A table's head and rows. The last column is there only if a file has source maps. */
export function sizeTable(changes: readonly SizeChange[]): { head: string[]; rows: string[][] } {
  const columns = changes.some(({ modules }) => modules) ? 5 : 4;
  const rows = changes.map((change) => {
    const { file, baseBytes, bytes } = change;
    const before = baseBytes === 0 ? 'new' : formatBytes(baseBytes);
    const after = bytes === 0 ? 'removed' : formatBytes(bytes);
    return [file, before, after, formatGrowth(bytes - baseBytes), describeContents(change)].slice(0, columns);
  });
  return { head: ['File', 'Before', 'After', 'Change', 'From'].slice(0, columns), rows };
}

/** Which of that table's columns hold numbers. */
export function isSizeColumn(index: number): boolean {
  return index >= 1 && index <= 3;
}

/** "fonts.example.com was added on 12 pages, and blocks rendering". */
export function describeThirdParty({ host, change, renderBlocking, pages }: ThirdPartyChange): string {
  const where = pages.length > 2 ? plural(pages.length, 'page') : listSome(pages);
  const effect = {
    added: renderBlocking ? 'blocks rendering' : 'does not block rendering',
    removed: renderBlocking ? 'had blocked rendering' : 'had not blocked rendering',
  }[change];
  return `${host} was ${change} ${change === 'added' ? 'on' : 'from'} ${where}, and ${effect}`;
}
