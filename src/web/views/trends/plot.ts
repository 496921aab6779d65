import uPlot from 'uplot';
import { formatWhen } from '../../../publish/components/basics.js';
import { roundTicks } from '../../../publish/components/ticks.js';
import type { HistoryPoint } from '../../../store/runs.js';

export interface Value {
  median: number;
  low?: number;
  high?: number;
  budget?: number | null;
  regressed?: boolean;
  /** What it is the sum of, by the name of each layer. */
  parts?: Record<string, number>;
}

export interface PlotOptions {
  runs: readonly HistoryPoint[];
  valueOf: (run: HistoryPoint) => Value | undefined;
  format: (value: number) => string;
  formatTick?: (value: number) => string;
  unit?: 'bytes' | 'plain';
  /** The axis reaches at least this far, so that a value near zero is not drawn as a large one. */
  minAxisMax: number;
  /** The parts to stack from the bottom up, in place of a line. Each has a colour of its name. */
  layers?: readonly string[];
}

const MAX_TICKS = 5;
const MAX_POINTS = 60;
const MARK_SIZE = 6;

/** Draws one value over runs. Each run has the same room, however long after the last it came. */
export function createPlot(
  element: HTMLElement,
  options: PlotOptions,
  choose: (index: number | null) => void,
): uPlot {
  const { runs, valueOf, format, formatTick = format, unit, minAxisMax, layers } = options;
  const color = (name: string): string => getComputedStyle(element).getPropertyValue(`--${name}`);
  const values = runs.map(valueOf);
  const column = (pick: (value: Value) => number | null | undefined): (number | null)[] =>
    values.map((value) => (value && pick(value)) ?? null);
  const hidden = { stroke: 'transparent', points: { show: false } };
  const lines: [uPlot.Series, (number | null)[]][] = layers
    ? layers
        .map((name, index): (typeof lines)[number] => [
          { stroke: color(name), fill: color(name), points: { show: runs.length === 1, fill: color(name) } },
          column(({ parts }) =>
            layers.slice(0, index + 1).reduce((total, own) => total + (parts?.[own] ?? 0), 0),
          ),
        ])
        .reverse()
    : [
        [hidden, column(({ high }) => high)],
        [hidden, column(({ low }) => low)],
        [
          { stroke: color('fair'), dash: [6, 4], width: 1.5, points: { show: runs.length === 1 } },
          column(({ budget }) => budget),
        ],
        [
          {
            stroke: color('accent'),
            width: 2,
            points: { show: runs.length <= MAX_POINTS, size: 5, fill: color('accent') },
          },
          column(({ median }) => median),
        ],
      ];
  const highest = Math.max(minAxisMax, ...lines.flatMap(([, data]) => data.map((value) => value ?? 0)));
  const ticks = roundTicks(highest * 1.02, MAX_TICKS, unit);
  const axis = {
    stroke: color('quiet'),
    grid: { stroke: color('line'), width: 1 },
    ticks: { show: false },
    font: '11px system-ui, sans-serif',
  };
  const config: uPlot.Options = {
    width: element.clientWidth,
    height: element.clientHeight,
    padding: [10, 16, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { time: false, range: [-0.5, runs.length - 0.5] }, y: { range: [0, ticks.at(-1) ?? 1] } },
    axes: [
      {
        ...axis,
        grid: { show: false },
        size: 26,
        space: 60,
        incrs: [1, 2, 5, 10, 20, 50, 100, 200],
        values: (_, indexes) => dateLabels(runs, indexes),
      },
      { ...axis, size: 56, splits: ticks, values: ticks.map(formatTick) },
    ],
    // A run without a value, such as a failed build, does not break the line.
    series: [{}, ...lines.map(([series]) => ({ ...series, spanGaps: true }))],
    bands: layers ? [] : [{ series: [1, 2], fill: color('spread') }],
    hooks: {
      setCursor: [({ cursor }) => choose(cursor.idx ?? null)],
      draw: [(plot) => drawMarks(plot, runs, values, color)],
    },
  };
  return new uPlot(config, [[...runs.keys()], ...lines.map(([, data]) => data)], element);
}

/** The day, or the time where the label before is of the same day. */
function dateLabels(runs: readonly HistoryPoint[], indexes: number[]): string[] {
  const times = indexes.map((index) => runs[index]?.finishedAt);
  return times.map((at, position) => {
    if (at === undefined) return '';
    const previous = times[position - 1];
    const day = formatWhen(at, 'day');
    return previous !== undefined && formatWhen(previous, 'day') === day ? formatWhen(at, 'time') : day;
  });
}

/** A triangle on each regression, and a cross on the axis for each run that ended in an error without a value. */
function drawMarks(
  plot: uPlot,
  runs: readonly HistoryPoint[],
  values: readonly (Value | undefined)[],
  color: (name: string) => string,
): void {
  const { ctx } = plot;
  const size = MARK_SIZE * devicePixelRatio;
  ctx.save();
  ctx.setLineDash([]);
  Object.assign(ctx, { fillStyle: color('poor'), strokeStyle: color('text'), lineWidth: size / 3 });
  for (const [index, value] of values.entries()) {
    const [x, y] = [plot.valToPos(index, 'x', true), plot.valToPos(value?.median ?? 0, 'y', true)];
    if (value?.regressed) ctx.fill(new Path2D(`M${x} ${y - size}l${size} ${size * 1.7}h${-2 * size}z`));
    if (!value && runs[index]?.verdict === 'error')
      ctx.stroke(
        new Path2D(`M${x - size / 2} ${y - 1.5 * size}l${size} ${size}m0 ${-size}l${-size} ${size}`),
      );
  }
  ctx.restore();
}
