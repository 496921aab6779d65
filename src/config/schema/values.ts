import bytes from 'bytes';
import parseDuration from 'parse-duration';
import { z } from 'zod';
import { messageOf } from '../../runtime/errors.js';

// Node's timers overflow a little above this.
const MAX_TIMER_MS = 24 * 86_400_000;
const DURATION_HINT = 'must be a duration with a unit, such as "500ms", "30s", "15m" or "1h30m"';

/** A duration with a unit, read as milliseconds. A bare number is rejected: 60 could be seconds or ms. */
export const period = z
  .string({ error: DURATION_HINT })
  .regex(
    /^\s*(\d+(\.\d+)?\s*(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?|d|days?|w|weeks?)\s*)+$/,
    DURATION_HINT,
  )
  .transform((text) => Math.round(parseDuration(text) ?? 0));

/** A period that is valid as a timer delay. */
export const duration = period.pipe(
  z.number().positive('must be longer than zero').max(MAX_TIMER_MS, 'must be at most 24 days'),
);

const SIZE_HINT = 'must be a number of bytes, or a size such as "300 KB"';
export const byteSize = z.union(
  [
    z.number().nonnegative(),
    z
      .string()
      .regex(/^\s*\d+(\.\d+)?\s*([kKmMgG]i?)?[bB]\s*$/, SIZE_HINT)
      .transform((text) => bytes.parse(text.trim().replace('i', '')) ?? 0),
  ],
  { error: SIZE_HINT },
);

export const httpUrl = z
  .string()
  .trim()
  .refine(isHttpUrl, 'must be a full address that starts with https:// or http://');

export const text = z.string().min(1, 'must not be empty');

/** A header drops spaces at its ends, and clients encode other characters in different ways. */
export const token = z
  .string()
  .min(1, 'must not be empty. Set its variable, or leave the key out')
  .regex(/^([!-~]([ -~]*[!-~])?)?$/, 'must be ASCII on one line, with no space or line break at either end');

export const pagePath = text
  .trim()
  .refine(
    (path) => !/^([a-z][a-z0-9+.-]*:)?\/\//i.test(path),
    'must be a path such as "/about/", not a full address',
  );

/** One value or a list of them, read as a list. */
export function oneOrMany<T extends z.ZodType>(item: T): z.ZodType<z.output<T>[], z.input<T> | z.input<T>[]> {
  return z.union([z.array(item), item.transform((one: z.output<T>) => [one])]);
}

export function isHttpUrl(value: string): boolean {
  return /^https?:\/\//i.test(value) && URL.canParse(value);
}

/** Text that `parse` does not throw on. */
export function parsable(parse: (source: string) => unknown): z.ZodString {
  return text.check((context) => {
    try {
      parse(context.value);
    } catch (error) {
      context.issues.push({ code: 'custom', input: context.value, message: messageOf(error) });
    }
  });
}

export const regex = parsable((source) => new RegExp(source));

export const headerMap = z.record(
  z
    .string()
    .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a header name')
    .toLowerCase(),
  z
    .string()
    .trim()
    .regex(/^[\t\x20-\x7e\x80-\xff]*$/, 'must be one line of Latin text'),
);
