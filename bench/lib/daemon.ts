import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import type { Report } from '../../src/judge/report.js';
import { MAIN } from './workbench.js';

export interface Running {
  url: string;
  pid: number;
  stop: (signal?: NodeJS.Signals) => Promise<void>;
}

export interface RunningDaemon extends Running {
  /** Waits for a run to end. */
  report: (id: number) => Promise<Report>;
  run: (site: string) => Promise<Report>;
}

/** Starts a command that listens, and waits until it does. */
export async function startProcess(args: readonly string[], cwd: string): Promise<Running> {
  const child = execa(process.execPath, [MAIN, ...args], { cwd, reject: false, buffer: false });
  const url = await new Promise<string>((resolve, reject) => {
    let start = '';
    child.stderr.on('data', (chunk: Buffer) => {
      const [, address] =
        /Listening on (http[^"]+)/.exec((start = (start + String(chunk)).slice(0, 10_000))) ?? [];
      if (address) resolve(address);
    });
    void child.then(() => reject(new Error(start)));
  });
  const pid = child.pid ?? NaN;
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<void> => {
    process.kill(pid, signal);
    await child;
  };
  return { url, pid, stop };
}

export async function startDaemon(cwd: string, token = ''): Promise<RunningDaemon> {
  const daemon = await startProcess(['serve'], cwd);
  const headers = { authorization: `Bearer ${token}` };
  const report = async (id: number): Promise<Report> => {
    for (; ; await sleep(100)) {
      const response = await fetch(`${daemon.url}/api/runs/${id}`, { headers });
      const body = (await response.json()) as Report;
      if (response.status === 200) return body;
    }
  };
  const run = async (site: string): Promise<Report> => {
    const response = await fetch(`${daemon.url}/api/sites/${site}/runs`, { method: 'POST', headers });
    return report(((await response.json()) as { id: number }).id);
  };
  return { ...daemon, report, run };
}

export async function processFigures({ url }: Running): Promise<{ cpuSeconds: number; megabytes: number }> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const valueOf = (name: string): number => Number(new RegExp(`^${name} (.*)`, 'm').exec(text)?.[1]);
  return {
    cpuSeconds: valueOf('process_cpu_seconds_total'),
    megabytes: Math.round(valueOf('process_resident_memory_bytes') / 2 ** 20),
  };
}
