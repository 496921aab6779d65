import type { VNode } from 'preact';
import type { Filmstrip, RecordedLoad } from '../../model/filmstrip.js';
import { Scroller, Section, type EvidenceUrl } from './basics.js';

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
  const timeOf = (index: number): string => `${Number((((index + 1) * stepMs) / 1000).toFixed(2))} s`;
  return (
    <Section title="Filmstrip" level={level}>
      <Scroller label="Filmstrip">
        <table class="filmstrip">
          <thead>
            <tr>
              <td />
              {candidate.frames.map((_, index) => (
                <th scope="col">{timeOf(index)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(([label, { frames }]) => (
              <tr>
                <th scope="row">{label}</th>
                {frames.map((hash, index) => (
                  <td>
                    {hash && (
                      <img
                        src={evidenceUrl(hash)}
                        alt={`${label} at ${timeOf(index)}`}
                        class={index > 0 && hash !== frames[index - 1] ? 'changed' : ''}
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
        These are extra loads, which tracing slows down a little. A frame with a border differs from the one
        before.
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
