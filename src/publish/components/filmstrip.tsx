import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { stepsShown, type Filmstrip, type RecordedLoad } from '../../model/filmstrip.js';
import { FileStem, Section, SideNames, type EvidenceUrl } from './basics.js';
import { formatTick } from './ticks.js';
import { fileName } from '../../util/words.js';

/** How many frames fit side by side. The stylesheet shows one of the two strips. */
const ROOM = { wide: 10, narrow: 5 };

export function FilmstripSection({
  filmstrip,
  evidenceUrl,
  level,
}: {
  filmstrip: Filmstrip;
  evidenceUrl: EvidenceUrl;
  level: number;
}): VNode {
  const [before, after] = useContext(SideNames);
  const stem = useContext(FileStem);
  const rows = [
    [before, filmstrip.base],
    [after, filmstrip.candidate],
  ].filter((row): row is [string, RecordedLoad] => row[1] !== null);
  return (
    <Section id={level === 2 ? 'filmstrip' : undefined} title="Filmstrip" level={level}>
      {rows.map(([label, load]) => (
        <figure class="filmstrip">
          <figcaption class="downloads">
            <strong>{label}</strong>
            {evidenceUrl(load.trace) && (
              <>
                <a
                  href={evidenceUrl(load.trace)}
                  download={fileName(`${stem} ${label.toLowerCase()}`, 'trace.json')}
                >
                  Trace for DevTools
                </a>
                <a href={evidenceUrl(load.har)} download={fileName(`${stem} ${label.toLowerCase()}`, 'har')}>
                  HAR
                </a>
              </>
            )}
          </figcaption>
          {Object.entries(ROOM).map(([width, room]) => (
            <ol class={width}>
              {stepsShown(filmstrip, room).map((step, index, steps) => (
                <Frame
                  {...{ label, load, step, evidenceUrl }}
                  previous={steps[index - 1]}
                  time={formatTick((step + 1) * filmstrip.stepMs)}
                />
              ))}
            </ol>
          ))}
        </figure>
      ))}
      <p class="quiet">
        These are extra loads, which tracing slows down a little, so their times are not the judged ones. A
        frame with a blue border differs from the one before.
      </p>
    </Section>
  );
}

interface FrameProps {
  label: string;
  load: RecordedLoad;
  step: number;
  /** The step that is shown before it. */
  previous: number | undefined;
  time: string;
  evidenceUrl: EvidenceUrl;
}

function Frame({ label, load: { frames, lcpFrame }, step, previous, time, evidenceUrl }: FrameProps): VNode {
  const hash = frames[step];
  const isLcp = lcpFrame !== undefined && lcpFrame <= step && lcpFrame > (previous ?? -1);
  const isChanged = previous !== undefined && hash !== frames[previous];
  return (
    <li class={isLcp ? 'lcp' : isChanged ? 'changed' : ''}>
      {hash ? <img src={evidenceUrl(hash)} alt={`${label} at ${time}`} /> : <i />}
      <span>
        {time} {isLcp && <strong>first frame after its LCP</strong>}
      </span>
    </li>
  );
}
