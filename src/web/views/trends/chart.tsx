import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { formatWhen, Legend } from '../../../publish/components/basics.js';
import type { HistoryPoint } from '../../../store/runs.js';
import { navigate } from '../../navigation.js';
import { createPlot, type PlotOptions } from './plot.js';

/** One value over runs. The pointer, a finger or the arrow keys choose a run, and a click or Enter opens it. */
export function Chart({ title, ...options }: PlotOptions & { title: string }): VNode {
  const { runs, valueOf, format, layers } = options;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const [chosen, choose] = useState<number | null>(null);
  const values = runs.map(valueOf);
  // After a failed build, the last value still stands.
  const index = chosen !== null && chosen < runs.length ? chosen : values.findLastIndex(Boolean);
  const [run, value] = [runs[index], values[index]];

  useLayoutEffect(() => {
    const element = box.current;
    if (!element || runs.length === 0) return undefined;
    const draw = (): void => {
      plot.current?.destroy();
      const drawn = (plot.current = createPlot(element, options, choose));
      // A finger has no hover, so it chooses a run. The caption links to that.
      let isTouch = false;
      for (const type of ['pointerdown', 'pointermove'] as const)
        drawn.over.addEventListener(type, ({ pointerType, offsetX }) => {
          isTouch = pointerType !== 'mouse';
          if (isTouch) drawn.setCursor({ left: Math.max(0, offsetX), top: 0 });
        });
      drawn.over.addEventListener('click', ({ offsetX }) => isTouch || open(runs[drawn.posToIdx(offsetX)]));
    };
    const scheme = matchMedia('(prefers-color-scheme: dark)');
    const resizing = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = element;
      if (plot.current?.width !== width) plot.current?.setSize({ width, height });
    });
    // Each in a task of its own, so that they do not block a phone together.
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
  }, [title, JSON.stringify(runs)]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.key === 'Enter') open(run);
    const next = Math.max(0, Math.min(runs.length - 1, index + (step ?? 0)));
    if (step) plot.current?.setCursor({ left: plot.current.valToPos(next, 'x'), top: 0 });
  };
  return (
    <figure class="chart">
      <figcaption aria-live="polite">
        <strong>
          {title} {value ? format(value.median) : '–'}
          {value?.regressed && ', regressed'}
          {!value && run?.verdict === 'error' && ' the run ended in an error'}
        </strong>
        <span>
          {run ? (
            <>
              {formatWhen(run.finishedAt, 'day')} · <a href={`/runs/${run.id}`}>{nameOf(run)}</a>{' '}
              {run.subject}
            </>
          ) : (
            '–'
          )}
        </span>
      </figcaption>
      <div
        ref={box}
        tabIndex={0}
        role="application"
        aria-label={`${title} over commits. Arrow keys choose a run, and Enter opens it.`}
        onKeyDown={onKeyDown}
      />
      <Legend
        items={[
          ...(layers ?? []).map((name) => [name, `${name} ${format(value?.parts?.[name] ?? 0)}`] as const),
          values.some((one) => one?.low !== one?.high) && ['spread', 'lowest to highest load'],
          values.some((one) => typeof one?.budget === 'number') && ['budget', 'budget'],
          values.some((one) => one?.regressed) && ['triangle', 'regression'],
          runs.some(({ verdict }, at) => verdict === 'error' && !values[at]) && ['cross', 'error'],
        ]}
      />
    </figure>
  );
}

function open(run: HistoryPoint | undefined): void {
  if (run) navigate(`/runs/${run.id}`);
}

function nameOf({ commit, id }: HistoryPoint): string {
  return commit?.slice(0, 7) ?? `run ${id}`;
}
