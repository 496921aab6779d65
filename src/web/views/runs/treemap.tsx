import { hierarchy, treemap, treemapSquarify } from 'd3-hierarchy';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { percent } from '../../../publish/components/basics.js';
import type { Tile } from '../../../publish/components/scripts.js';

const HEIGHT = 340;
/** The least room for a label, in pixels. */
const LABEL = { width: 44, height: 22, twoLines: 42 };

/** Tiles whose areas are their sizes. They come sorted, the largest first. */
export function Treemap({ tiles, label }: { tiles: Tile[]; label: string }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const resizing = new ResizeObserver(() => setWidth(box.current?.clientWidth ?? 0));
    if (box.current) resizing.observe(box.current);
    return () => resizing.disconnect();
  }, []);
  type Node = { tile?: Tile; children?: Node[] };
  const root = hierarchy<Node>({ children: tiles.map((tile) => ({ tile })) }).sum(
    ({ tile }) => tile?.size ?? 0,
  );
  const layout = treemap<Node>().tile(treemapSquarify.ratio(1)).size([width, HEIGHT]).round(true);
  return (
    <div ref={box} class="treemap" role="img" aria-label={label} style={{ height: `${HEIGHT}px` }}>
      {layout(root).children?.map(
        ({ data: { tile }, x0, x1, y0, y1 }) =>
          tile && (
            <div
              class={`tile ${tile.isMarked ? 'marked' : ''}`}
              title={tile.title}
              style={{ left: `${x0}px`, top: `${y0}px`, width: `${x1 - x0}px`, height: `${y1 - y0}px` }}
            >
              <i class="hatched" style={{ height: percent(tile.hatchedShare) }} />
              {x1 - x0 >= LABEL.width && y1 - y0 >= LABEL.height && <strong>{tile.name}</strong>}
              {x1 - x0 >= LABEL.width && y1 - y0 >= LABEL.twoLines && <span>{tile.detail}</span>}
            </div>
          ),
      )}
    </div>
  );
}
