// Reads V8's sampling profile: https://chromedevtools.github.io/devtools-protocol/tot/Profiler/#type-Profile
import type { Protocol } from 'puppeteer-core';
import { addTo } from '../../util/groups.js';
import type { ProbeRecording } from '../probe/probe.js';
import type { Task, ThreadSpan } from '../probe/task-trace.js';

export type Frame = Protocol.Runtime.CallFrame;

/**
 * For each sample that was taken in a task, the page's function that was running or had called into the browser.
 * It is null where none was. Samples in style and layout are left out, since that time is not a script's own.
 */
export function framesByTask(
  { cpuProfile, epochOffset }: Pick<ProbeRecording, 'cpuProfile' | 'epochOffset'>,
  tasks: readonly Task[],
): Map<Task, (Frame | null)[]> {
  const { nodes = [], samples = [], timeDeltas = [], startTime = 0 } = cpuProfile ?? {};
  // A node comes before its children.
  const frames = new Map<number, Frame | null>();
  for (const { id, callFrame, children = [] } of nodes) {
    const frame = callFrame.url.startsWith('http') ? callFrame : (frames.get(id) ?? null);
    for (const node of [id, ...children]) frames.set(node, frame);
  }

  const byTask = new Map<Task, (Frame | null)[]>();
  let time = startTime / 1000 + epochOffset;
  const holds = ({ start, end }: ThreadSpan): boolean => start <= time && time < end;
  for (const [index, node] of samples.entries()) {
    time += (timeDeltas[index] ?? 0) / 1000;
    const task = tasks.find(holds);
    if (task && !task.styleAndLayout.some(holds)) addTo(byTask, task, frames.get(node) ?? null);
  }
  return byTask;
}
