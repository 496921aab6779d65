import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { UsageError } from '../runtime/errors.js';

type Issue = z.core.$ZodIssue;

/** What to say of a key that an earlier release had. */
const REMOVED_KEYS = new Map([
  ['maxChanged', 'was removed. Every changed page is now checked until "timeLimit", so leave it out.'],
  [
    'latencyMs',
    'was removed with "request" throttling. Set "rttMs", the round trip of the link, in its place: 150 for a latency of 562.5.',
  ],
]);

/** Checks a value against a schema. An error names the key's path and, for a typo, the nearest valid key. */
export function validate<T extends z.ZodType>(schema: T, value: unknown, origin: string): z.output<T> {
  const result = schema.safeParse(value, { error: customMessage });
  if (result.success) return result.data;
  throw validationError(
    origin,
    result.error.issues.flatMap((issue) => describe(issue, [])),
  );
}

export function validationError(origin: string, lines: readonly string[]): UsageError {
  const shown = lines.slice(0, 20).map((line) => `  ${line}`);
  if (lines.length > shown.length) shown.push(`  and ${lines.length - shown.length} more`);
  return new UsageError(`${origin} is not valid:\n${shown.join('\n')}`);
}

/** 'Did you mean "x"?' if a known name is similar, else the list of names. */
export function suggest(input: string, known: readonly string[]): string {
  const near =
    known.find((name) => name.toLowerCase() === input.toLowerCase()) ?? closest(input.slice(0, 100), known);
  const isNear =
    known.length > 0 && distance(input.toLowerCase(), near.toLowerCase()) <= Math.max(2, near.length / 2);
  return isNear ? `Did you mean "${near}"?` : `Use one of: ${known.join(', ')}.`;
}

export function formatPath(path: readonly PropertyKey[]): string {
  const text = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return text.replace(/^\./, '') || 'the top level';
}

function customMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject) {
    const known = Object.keys(issue.inst.shape);
    // One line per key, in the order of `issue.keys`.
    return issue.keys.map((key) => REMOVED_KEYS.get(key) ?? `unknown key. ${suggest(key, known)}`).join('\n');
  }
  if (issue.code === 'invalid_type') {
    return issue.input === undefined ? 'is required' : `must be ${typeName(issue.expected)}`;
  }
  if (issue.code === 'invalid_value') {
    const values = issue.values.map((value) => JSON.stringify(value));
    return `must be ${new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(values)}`;
  }
  if (issue.code === 'too_big')
    return rangeMessage(issue, issue.inclusive ? 'at most' : 'less than', issue.maximum);
  if (issue.code === 'too_small')
    return rangeMessage(issue, issue.inclusive ? 'at least' : 'more than', issue.minimum);
  return undefined;
}

function rangeMessage({ input }: z.core.$ZodRawIssue, relation: string, limit: number | bigint): string {
  const allowed = `${relation} ${limit}`;
  if (!Array.isArray(input)) return `must be ${allowed}`;
  return input.length === 0 ? 'must not be empty' : `has ${input.length} entries, and must have ${allowed}`;
}

function typeName(expected: string): string {
  const names: Record<string, string> = {
    array: 'a list',
    boolean: 'true or false',
    int: 'a whole number',
    number: 'a number, without quotes',
    object: 'an object',
    record: 'an object',
    string: 'text in quotes',
  };
  return names[expected] ?? expected;
}

function describe(issue: Issue, parent: readonly PropertyKey[]): string[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    const lines = issue.message.split('\n');
    return issue.keys.map((key, index) => `${formatPath([...path, key])}: ${lines[index] ?? 'unknown key'}`);
  }
  if (issue.code === 'invalid_key') return issue.issues.flatMap((inner) => describe(inner, path));
  if (issue.code === 'invalid_union') {
    // Report only the union member whose type matches the value.
    const intended = issue.errors.find((branch) => !branch.some(isTypeMismatch));
    if (intended) return intended.flatMap((inner) => describe(inner, path));
    const kinds = issue.errors.map(([first]) => first?.message.replace(/^must be /, ''));
    if (issue.message === 'Invalid input') return [`${formatPath(path)}: must be ${kinds.join(', or ')}`];
  }
  return [`${formatPath(path)}: ${issue.message}`];
}

function isTypeMismatch(issue: Issue): boolean {
  return issue.path.length === 0 && (issue.code === 'invalid_type' || issue.code === 'invalid_value');
}
