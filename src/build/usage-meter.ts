import { readdirSync, readFileSync } from 'node:fs';
import { sum } from '../math.js';

export interface Usage {
  cpuMs: number;
  /** Of all its processes together, at the highest sample; null if it ended before the first. */
  peakMemoryBytes: number | null;
}

const SAMPLE_MS = { first: 10, longest: 200 };
/** Linux reports CPU time in hundredths of a second, whatever its own clock. */
const TICK_MS = 10;
// Positions in /proc/<pid>/stat, counted from the field after the command's name.
const [SESSION, OWN_TIME, CHILDREN_TIME] = [3, 11, 13];

/** Measures a command that leads its own session, by sampling /proc. Returns the function that ends that, which gives null without /proc. */
export function meterUsage(session: number): () => Usage | null {
  let reapedTicks = ticksOfChildren();
  if (reapedTicks === null) return () => null;
  let [ticks, peakKb] = [0, 0];
  const sample = (wait: number): void => {
    const own = readdirSync('/proc').flatMap((pid) => {
      const fields = /^\d+$/.test(pid) ? statOf(pid) : null;
      return fields?.[SESSION] === session ? [{ fields, status: read(`/proc/${pid}/status`) }] : [];
    });
    const kbOf = (key: string): number[] =>
      own.map(({ status }) => Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0));
    ticks = Math.max(ticks, sum(own.flatMap(({ fields }) => fields.slice(OWN_TIME, CHILDREN_TIME + 2))));
    // A single process's own record holds a peak between two samples.
    peakKb = Math.max(peakKb, sum(kbOf('VmRSS')), ...kbOf('VmHWM'));
    reapedTicks = ticksOfChildren();
    timer = setTimeout(sample, wait, Math.min(wait * 2, SAMPLE_MS.longest));
  };
  let timer = setTimeout(sample, SAMPLE_MS.first, SAMPLE_MS.first);
  return () => {
    clearTimeout(timer);
    // As the command is reaped, its whole time is added to that of our children.
    const total = (ticksOfChildren() ?? 0) - (reapedTicks ?? 0);
    return { cpuMs: Math.max(ticks, total) * TICK_MS, peakMemoryBytes: peakKb > 0 ? peakKb * 1024 : null };
  };
}

function ticksOfChildren(): number | null {
  const fields = statOf('self');
  return fields && sum(fields.slice(CHILDREN_TIME, CHILDREN_TIME + 2));
}

function statOf(pid: string): number[] | null {
  const text = read(`/proc/${pid}/stat`);
  return text === ''
    ? null
    : text
        .slice(text.lastIndexOf(')') + 2)
        .split(' ')
        .map(Number);
}

/** Empty if the process has ended. */
function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}
