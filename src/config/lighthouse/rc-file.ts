import { existsSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse as parseYaml } from 'yaml';
import { z } from 'zod';
import { messageOf, UsageError } from '../../errors.js';
import { readJson, readUserFile } from '../read-json.js';
import { oneOrMany, regex } from '../schema/values.js';
import { validate } from '../validate.js';

// In the order in which Lighthouse CI looks for them.
const NAMES = ['cjs', 'js', 'json', 'yml', 'yaml'].flatMap((type) => [
  `.lighthouserc.${type}`,
  `lighthouserc.${type}`,
]);

const level = z.enum(['off', 'warn', 'error']);
const assertOptions = z.object({
  matchingUrlPattern: regex.optional(),
  preset: z.string().optional(),
  aggregationMethod: z.string().optional(),
  budgetsFile: z.string().optional(),
  assertions: z
    .record(
      z.string(),
      z.union([
        level,
        z.tuple([level, z.looseObject({ maxNumericValue: z.number().optional() }).optional()]),
      ]),
    )
    .default({}),
});
const rcSchema = z.object({
  collect: z
    .object({
      url: oneOrMany(z.string()).optional(),
      staticDistDir: z.string().optional(),
      numberOfRuns: z.int().min(1).optional(),
      isSinglePageApplication: z.boolean().optional(),
      puppeteerScript: z.string().optional(),
      settings: z.looseObject({ budgetPath: z.string().optional() }).default({}),
    })
    .prefault({}),
  assert: assertOptions.extend({ assertMatrix: z.array(assertOptions).default([]) }).prefault({}),
});

export type LighthouseRc = z.output<typeof rcSchema>;
export type AssertOptions = z.output<typeof assertOptions>;

export function findRc(dir: string): string | undefined {
  return NAMES.map((name) => join(dir, name)).find((file) => existsSync(file));
}

/** Reads a `lighthouserc` and the files it extends. A JavaScript file is executed, as in Lighthouse CI. */
export async function readRc(file: string): Promise<LighthouseRc> {
  return validate(z.object({ ci: rcSchema }), { ci: await readWithExtends(file, []) }, file).ci;
}

async function readWithExtends(file: string, seen: readonly string[]): Promise<unknown> {
  if (seen.includes(file)) throw new UsageError(`${file} extends itself.`);
  const whole = await readAnyFormat(file);
  const own = isObject(whole) ? (whole.ci ?? whole.lhci ?? whole['ci:client']) : undefined;
  if (!isObject(own))
    throw new UsageError(`${file} has no "ci" section, where Lighthouse CI keeps its settings.`);
  if (typeof own.extends !== 'string') return own;
  return deepMerge(await readWithExtends(resolve(dirname(file), own.extends), [...seen, file]), own);
}

async function readAnyFormat(file: string): Promise<unknown> {
  const type = extname(file);
  if (type === '.json') return readJson(file);
  try {
    if (type.endsWith('js'))
      return ((await import(pathToFileURL(file).href)) as { default: unknown }).default;
    return parseYaml(readUserFile(file).replace(/\r\n?/g, '\n'), { merge: true });
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}

function deepMerge(base: unknown, own: unknown): unknown {
  if (!isObject(base) || !isObject(own)) return own ?? base;
  return Object.fromEntries(
    Object.keys({ ...base, ...own }).map((key) => [key, deepMerge(base[key], own[key])]),
  );
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
