import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { createLogger } from '../../src/log/logger.js';
import { Secrets } from '../../src/log/secrets.js';
import type { Report } from '../../src/model/report.js';
import { Events, type Outputs } from '../../src/pipeline/events.js';

// A benchmark talks to loopback only.
process.env.VITALSD_OFFLINE = '1';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/cli/main.js');

export const NEVER = new AbortController().signal;

export type Files = Record<string, string | Uint8Array>;

/** A folder that is removed when the benchmark ends. */
export function scratchFolder(): string {
  const dir = mkdtempSync(join(tmpdir(), 'vitalsd-bench-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function writeFiles(dir: string, files: Files): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

/** Runs the built command, as a user would. */
export async function vitalsd(
  args: readonly string[],
  cwd: string,
  { main = MAIN, env = {} }: { main?: string; env?: Record<string, string> } = {},
): Promise<Report> {
  const { stdout, stderr } = await execa(process.execPath, [main, ...args, '--json'], {
    cwd,
    env,
    reject: false,
  });
  if (stdout === '') throw new Error(stderr);
  return JSON.parse(stdout) as Report;
}

/** A module as it was compiled. tsx adds helpers to functions, which those that are sent to a page cannot reach. */
export function compiled<Module>(path: string): Promise<Module> {
  return import(new URL(`../../dist/${path}`, import.meta.url).href) as Promise<Module>;
}

/** For running the pipeline in this process. */
export function quietOutputs(): Outputs {
  const secrets = new Secrets();
  return { log: createLogger({ level: 'silent', secrets }), secrets, events: new Events() };
}

export async function timed<T>(work: () => Promise<T>): Promise<{ result: T; ms: number }> {
  const start = performance.now();
  const result = await work();
  return { result, ms: performance.now() - start };
}

export async function withOneCoreBusy<T>(work: () => Promise<T>): Promise<T> {
  const spinner = execa(process.execPath, ['--eval', 'for (;;);'], { reject: false });
  try {
    return await work();
  } finally {
    spinner.kill();
    await spinner;
  }
}

export function printTable(head: readonly string[], rows: readonly (readonly (string | number)[])[]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}\n`);
}

export function printMachine(browser: string | null): void {
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}, ${browser}`,
  );
}

/** Says whether a target was met. A miss fails the command. */
export function target(name: string, met: boolean): void {
  console.log(`${met ? 'met   ' : 'MISSED'} ${name}`);
  if (!met) process.exitCode = 1;
}
