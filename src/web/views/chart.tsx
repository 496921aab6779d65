import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { HistoryPoint } from '../../store/runs.js';
import { navigate } from '../navigation.js';

export interface Value {
  median: number;
  low?: number;
  high?: number;
  budget?: number | null;
  regressed?: boolean;
}

interface Props {
  title: string;
  runs: readonly HistoryPoint[];
  valueOf: (run: HistoryPoint) => Value | undefined;
  format: (value: number) => string;
  /** The axis reaches at least this far, so that a value near zero is not drawn as a large one. */
  minAxisMax: number;
}

const HEIGHT = 170;

/** One value over commits. The pointer or the arrow keys choose a run, and a click or Enter opens it. */
export function Chart(props: Props): VNode {
  const { title, runs, valueOf, format } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const [chosen, choose] = useState<number | null>(null);
  const index = Math.min(chosen ?? Infinity, runs.length - 1);
  const run = runs[index];
  const value = run && valueOf(run);

  useLayoutEffect(() => {
    const element = box.current;
    if (!element || runs.length === 0) return undefined;
    const draw = (): void => {
      plot.current?.destroy();
      plot.current = createPlot(element, props, choose);
    };
    const scheme = matchMedia('(prefers-color-scheme: dark)');
    const resizing = new ResizeObserver(() => {
      const width = element.clientWidth;
      if (plot.current?.width !== width) plot.current?.setSize({ width, height: HEIGHT });
    });
    // Each in a task of its own: together, the charts would block a phone for half a second.
    const drawing = setTimeout(draw);
    resizing.observe(element);
    scheme.addEventListener('change', draw);
    return () => {
      clearTimeout(drawing);
      resizing.disconnect();
      scheme.removeEventListener('change', draw);
      plot.current?.destroy();
      plot.current = null;
    };
  }, [JSON.stringify(runs)]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.key === 'Enter') navigate(`/runs/${run?.id}`);
    const next = Math.max(0, Math.min(runs.length - 1, index + (step ?? 0)));
    if (step) plot.current?.setCursor({ left: plot.current.valToPos(next, 'x'), top: 0 });
  };
  return (
    <figure class="chart">
      <figcaption aria-live="polite">
        <strong>
          {title} {value ? format(value.median) : '–'}
          {value?.regressed && ', regressed'}
        </strong>
        <span>{run ? `${nameOf(run)} ${run.subject ?? ''}` : '–'}</span>
      </figcaption>
      <div
        ref={box}
        tabIndex={0}
        role="application"
        aria-label={`${title} over commits. Arrow keys choose a run, and Enter opens it.`}
        onKeyDown={onKeyDown}
      />
    </figure>
  );
}

function createPlot(
  element: HTMLElement,
  { runs, valueOf, format, minAxisMax }: Props,
  choose: (index: number | null) => void,
): uPlot {
  const color = (name: string): string => getComputedStyle(element).getPropertyValue(`--${name}`);
  const values = runs.map(valueOf);
  const column = (pick: (value: Value) => number | null | undefined): (number | null)[] =>
    values.map((value) => (value && pick(value)) ?? null);
  const axis = {
    stroke: color('quiet'),
    grid: { stroke: color('line'), width: 1 },
    ticks: { show: false },
    font: '11px system-ui, sans-serif',
  };
  const hidden = { stroke: 'transparent', points: { show: false } };
  const markRegressions = (chart: uPlot): void =>
    values.forEach((value, index) => {
      if (!value?.regressed) return;
      const [x, y, size] = [
        chart.valToPos(index, 'x', true),
        chart.valToPos(value.median, 'y', true),
        7 * devicePixelRatio,
      ];
      chart.ctx.fillStyle = color('poor');
      chart.ctx.fill(new Path2D(`M${x} ${y - size}l${size} ${size * 1.7}h${-2 * size}z`));
    });
  const options: uPlot.Options = {
    width: element.clientWidth,
    height: HEIGHT,
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { time: false, range: [-0.5, runs.length - 0.5] },
      y: { range: (_, __, max) => [0, Math.max(max ?? 0, minAxisMax) * 1.15] },
    },
    axes: [
      {
        ...axis,
        grid: { show: false },
        size: 26,
        space: 64,
        incrs: [1, 2, 5, 10, 20, 50, 100],
        values: (_, ticks) => ticks.map((tick) => (runs[tick] ? nameOf(runs[tick]) : '')),
      },
      { ...axis, size: 62, values: (_, ticks) => ticks.map(format) },
    ],
    series: [
      {},
      hidden,
      hidden,
      { stroke: color('fair'), dash: [6, 4], width: 1.5, points: { show: runs.length === 1 } },
      { stroke: color('accent'), width: 2, points: { size: 6, fill: color('accent') } },
    ],
    bands: [{ series: [1, 2], fill: color('spread') }],
    hooks: { setCursor: [({ cursor }) => choose(cursor.idx ?? null)], draw: [markRegressions] },
  };
  const data = [
    column(({ high }) => high),
    column(({ low }) => low),
    column(({ budget }) => budget),
    column(({ median }) => median),
  ];
  const chart = new uPlot(options, [[...runs.keys()], ...data], element);
  chart.over.addEventListener('click', ({ offsetX }) =>
    navigate(`/runs/${runs[chart.posToIdx(offsetX)]?.id}`),
  );
  return chart;
}

function nameOf({ commit, id }: HistoryPoint): string {
  return commit?.slice(0, 7) ?? `run ${id}`;
}
