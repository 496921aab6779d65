import type { VNode } from 'preact';
import type { Advice } from '../../model/advice.js';
import { describeEffect } from '../../model/text/describe.js';
import { Section, Status } from './basics.js';

export function AdviceSection({
  advice: { fixes, combined, pages, warnings },
  level,
}: {
  advice: Advice;
  level: number;
}): VNode {
  const notes = [...pages.flatMap(({ error }) => error ?? []), ...warnings];
  return (
    <Section id={level === 2 ? 'advice' : undefined} title="Fixes that were tried" level={level}>
      {pages.length > 0 && !fixes.some(({ result }) => result === 'helps') && (
        <p>No fix was found that measurably helps.</p>
      )}
      <ul class="fixes">
        {[...combined, ...fixes].map((fix) => (
          <li>
            <p>
              <Status of={fix.result} /> <strong>{describeEffect(fix)}</strong>
            </p>
            <p class={fix.result === 'helps' ? '' : 'quiet'}>{fix.text}</p>
          </li>
        ))}
      </ul>
      {notes.map(({ message }) => (
        <p class="quiet">{message}</p>
      ))}
    </Section>
  );
}
