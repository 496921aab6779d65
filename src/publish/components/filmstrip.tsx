import type { VNode } from 'preact';
import type { Filmstrip, RecordedLoad } from '../../model/filmstrip.js';
import { Scroller, Section, type EvidenceUrl } from './basics.js';

const isChanged = (frames: RecordedLoad['frames'], index: number): boolean =>
  index > 0 && frames[index] !== frames[index - 1];

export function FilmstripSection({
  filmstrip: { stepMs, base, candidate },
  evidenceUrl,
  level,
}: {
  filmstrip: Filmstrip;
  evidenceUrl: EvidenceUrl;
  level: number;
}): VNode {
  const rows = [
    ['Baseline', base],
    ['This run', candidate],
  ].filter((row): row is [string, RecordedLoad] => row[1] !== null);
  // Of the steps before either row changes, only the last is shown, so that a narrow screen starts where it matters.
  const firstChange = candidate.frames.findIndex((_, index) =>
    rows.some(([, { frames }]) => isChanged(frames, index)),
  );
  const steps = [...candidate.frames.keys()].slice(Math.max(firstChange - 1, 0));
  const timeOf = (index: number): string => `${Number((((index + 1) * stepMs) / 1000).toFixed(2))} s`;
  return (
    <Section title="Filmstrip" level={level}>
      <Scroller label="Filmstrip">
        <table class="filmstrip">
          <thead>
            <tr>
              <td />
              {steps.map((index) => (
                <th scope="col">{timeOf(index)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(([label, { frames }]) => (
              <tr>
                <th scope="row">{label}</th>
                {steps.map((index) => (
                  <td>
                    {frames[index] && (
                      <img
                        src={evidenceUrl(frames[index])}
                        alt={`${label} at ${timeOf(index)}`}
                        class={isChanged(frames, index) ? 'changed' : ''}
                      />
                    )}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <p class="quiet">
        These are extra loads, which tracing slows down a little. A frame with a blue border differs from the
        one before.
      </p>
      {rows.map(
        ([label, { trace, har }]) =>
          evidenceUrl(trace) && (
            <p class="downloads">
              {label}:{' '}
              <a href={evidenceUrl(trace)} download={`${label}.trace.json`}>
                Trace for DevTools
              </a>
              <a href={evidenceUrl(har)} download={`${label}.har`}>
                HAR
              </a>
            </p>
          ),
      )}
    </Section>
  );
}
