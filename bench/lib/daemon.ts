import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import type { Report } from '../../src/model/report.js';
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
  /** Asks for a run, and gives its id as soon as the event stream has its verdict. */
  verdict: (site: string) => Promise<number>;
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
  const request = async (site: string): Promise<number> => {
    const response = await fetch(`${daemon.url}/api/sites/${site}/runs`, { method: 'POST', headers });
    return ((await response.json()) as { id: number }).id;
  };
  const verdict = async (site: string): Promise<number> => {
    const { body } = await fetch(`${daemon.url}/api/events`, { headers });
    const id = await request(site);
    let recent = '';
    for await (const chunk of body as unknown as AsyncIterable<Uint8Array>) {
      recent = recent.slice(-100) + Buffer.from(chunk).toString();
      if (recent.includes(`"type":"finished","runId":${id},`)) break;
    }
    return id;
  };
  return { ...daemon, report, verdict, run: (site) => verdict(site).then(report) };
}

/** On Linux alone. */
export function peakMegabytes({ pid }: Running): number {
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024);
}

export async function processFigures({ url }: Running): Promise<{ cpuSeconds: number; megabytes: number }> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const valueOf = (name: string): number => Number(new RegExp(`^${name} (.*)`, 'm').exec(text)?.[1]);
  return {
    cpuSeconds: valueOf('process_cpu_seconds_total'),
    megabytes: Math.round(valueOf('process_resident_memory_bytes') / 2 ** 20),
  };
}
