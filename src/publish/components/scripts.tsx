import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { BYTES_OF_NOISE } from '../../judge/causes/resource-causes.js';
import { scriptParts, scriptsOf, type ScriptFile } from '../../judge/script-parts.js';
import type { PageDetail, Side } from '../../model/detail.js';
import type { ScriptPart } from '../../model/script-parts.js';
import { formatBytes, formatGrowth } from '../../model/text/format.js';
import { Legend, Scroller, Section } from './basics.js';
import { sum } from '../../util/math.js';
import { plural } from '../../util/words.js';

export interface Tile {
  name: string;
  detail: string;
  /** Shown under the pointer, also where the tile has no room for its name. */
  title: string;
  size: number;
  isMarked: boolean;
  hatchedShare: number;
}

const INITIAL_ROWS = 6;

/** A page's scripts by file, or by package once they have been analyzed. `action` asks for that. */
export function Scripts({
  detail: { page, base, candidate },
  action,
  Picture,
  level = 2,
}: {
  detail: PageDetail;
  action?: ComponentChildren;
  /** Draws the tiles. Without it, as in a file that has no scripts, the table has every row. */
  Picture?: (props: { tiles: Tile[]; label: string }) => VNode;
  level?: number;
}): VNode | null {
  const filesOf = ({ resources }: Side): ScriptFile[] =>
    scriptsOf(resources).map((resource) => ({ resource }));
  const files = candidate ? filesOf(candidate) : [];
  if (files.length === 0 && !page.scripts?.length) return null;
  const parts = page.scripts ?? scriptParts(files, base && filesOf(base));
  const isMapped = parts.some(({ isFile }) => !isFile);
  const isCovered = parts.some(({ unusedShare }) => unusedShare !== null);
  const unused = sum(parts.map(({ bytes, unusedShare }) => bytes * (unusedShare ?? 0)));
  const tiles = parts
    .filter(({ bytes }) => bytes > 0)
    .map((part) => ({
      name: part.isFile ? part.name.replace(/^[^?]*\/(?=[^?])/, '') : part.name,
      title: [part.name, formatBytes(part.bytes), describeGrowth(part), describeUnused(part)]
        .filter(Boolean)
        .join(', '),
      size: part.bytes,
      detail: [formatBytes(part.bytes), describeGrowth(part)].filter(Boolean).join(', '),
      isMarked: growthOf(part) > 0,
      hatchedShare: part.unusedShare ?? 0,
    }));
  return (
    <Section id={level === 2 ? 'scripts' : undefined} level={level} title="Scripts" aside={action}>
      <p>
        {formatBytes(sum(files.map(({ resource }) => resource.transferBytes)))} in{' '}
        {plural(files.length, 'file')}.
        {isCovered && ` About ${formatShare(unused / sum(parts.map(({ bytes }) => bytes)))} never ran.`}
      </p>
      {Picture && (
        <>
          <Picture tiles={tiles} label="The scripts by size. The table below has the same figures." />
          <Legend
            items={[
              tiles.some(({ isMarked }) => isMarked) && ['tile marked', 'grew, or is new'],
              isCovered && ['tile hatched', 'never ran, in the load or in its steps'],
            ]}
          />
        </>
      )}
      <PartTable
        parts={parts}
        title={isMapped ? 'Package or file' : 'File'}
        isCovered={isCovered}
        isWhole={!Picture}
      />
      <p class="quiet">
        {isMapped
          ? 'Each package is compressed by itself, so together they come to a little more than the files.'
          : page.scripts
            ? 'The build has no source maps of these files. With them, this would show each package.'
            : action && 'Analyzing splits them by package, and loads the page once to see which code runs.'}
      </p>
    </Section>
  );
}

function PartTable({
  parts,
  title,
  isCovered,
  isWhole,
}: {
  parts: ScriptPart[];
  title: string;
  isCovered: boolean;
  isWhole: boolean;
}): VNode {
  const [showsAll, showAll] = useState(isWhole);
  const isCompared = parts.some(({ baseBytes }) => baseBytes !== null);
  const rows = parts.toSorted((a, b) => Math.abs(growthOf(b)) - Math.abs(growthOf(a)));
  return (
    <>
      <Scroller label="Scripts">
        <table class="folding">
          <thead>
            <tr>
              <th>{title}</th>
              <th class="number">Size</th>
              {isCompared && <th class="number">Change</th>}
              {isCovered && <th class="number">Never ran</th>}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, showsAll ? undefined : INITIAL_ROWS).map((part) => (
              <tr>
                <td class="name">{part.name}</td>
                <td class="number">{formatBytes(part.bytes)}</td>
                {isCompared && (
                  <td class="number">
                    <strong>{describeGrowth(part)}</strong>
                  </td>
                )}
                {isCovered && (
                  <td class="number" data-label="never ran">
                    {part.unusedShare === null ? '–' : formatShare(part.unusedShare)}
                  </td>
                )}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {!showsAll && rows.length > INITIAL_ROWS && (
        <p>
          <button onClick={() => showAll(true)}>Show all {rows.length}</button>
        </p>
      )}
    </>
  );
}

function growthOf({ bytes, baseBytes }: ScriptPart): number {
  const growth = bytes - (baseBytes ?? bytes);
  return Math.abs(growth) > BYTES_OF_NOISE ? growth : 0;
}

function describeGrowth(part: ScriptPart): string {
  if (growthOf(part) === 0) return '';
  return part.baseBytes === 0 ? 'new' : formatGrowth(growthOf(part));
}

function describeUnused({ unusedShare }: ScriptPart): string {
  return unusedShare === null ? '' : `${formatShare(unusedShare)} never ran`;
}

function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}
