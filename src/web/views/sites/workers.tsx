import type { VNode } from 'preact';
import { Section, Status } from '../../../publish/components/basics.js';
import type { FleetState } from '../../../server/replies.js';
import { plural } from '../../../util/words.js';
import { useApi } from '../../data.js';

const POLL_INTERVAL_MS = 3000;

/** Nothing, unless the daemon is a dispatcher. */
export function Workers(): VNode | null {
  const { data } = useApi<FleetState>('/api/workers', () => false, POLL_INTERVAL_MS);
  if (!data?.isFleet) return null;
  const { workers, waiting } = data;
  return (
    <Section title={`Workers (${workers.length})`} aside={`${plural(waiting, 'task')} waiting`}>
      {workers.length === 0 && (
        <p>
          <Status of="error" /> No worker is connected, so runs wait. Start one with{' '}
          <code>vitalsd worker</code>.
        </p>
      )}
      {workers.map(({ name, browser, site }) => (
        <p>
          <strong>{name}</strong> {site === null ? 'is idle' : `works for ${site}`} <small>{browser}</small>
        </p>
      ))}
    </Section>
  );
}
