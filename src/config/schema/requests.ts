import { z } from 'zod';
import { RESOURCE_TYPES } from '../../model/metrics.js';
import { headerMap, oneOrMany, regex, text } from './values.js';

const mockSchema = z
  .strictObject({
    status: z.int().min(200).max(599).default(200),
    headers: headerMap.default({}),
    body: z.unknown().optional().describe('Text, or any other value to send as JSON'),
    file: text.optional().describe('A file with the body, read when the config is loaded'),
  })
  .refine(({ body, file }) => body === undefined || file === undefined, 'takes "body" or "file", not both');

const ACTIONS = [
  'block',
  'mock',
  'rewrite',
  'requestHeaders',
  'requestBody',
  'responseHeaders',
  'replace',
] as const;

export const requestRuleSchema = z
  .strictObject({
    url: oneOrMany(text).optional().describe('Globs over the URL, or over the path if they start with "/"'),
    regex: regex.optional().describe('Matched against the full URL'),
    host: oneOrMany(text).optional().describe('Globs, such as "*.example.com"'),
    method: oneOrMany(text.toUpperCase()).optional(),
    type: oneOrMany(z.enum([...RESOURCE_TYPES, 'fetch'])).optional(),
    block: z.literal(true).optional(),
    mock: mockSchema.optional(),
    rewrite: text.optional().describe('A URL to fetch instead. With "regex", the replacement for the match'),
    requestHeaders: headerMap.optional(),
    requestBody: z.string().optional(),
    responseHeaders: headerMap.optional(),
    replace: z
      .strictObject({ find: text.optional().describe('Absent: the whole body'), with: z.string() })
      .optional()
      .describe("Changes the response's body"),
  })
  .refine((rule) => ACTIONS.some((key) => rule[key] !== undefined), `needs one of: ${ACTIONS.join(', ')}`)
  .refine(({ block, mock }) => !(block && mock), 'takes "block" or "mock", not both');

/** `fileContent` is added once the file has been read, in base64. */
export type RequestRule = z.output<typeof requestRuleSchema> & { mock?: { fileContent?: string } };

const mode = z.enum(['auto', 'block', 'live', 'replay']);
export type ThirdPartyMode = z.output<typeof mode>;

export const thirdPartiesSchema = z.union([
  z
    .string()
    .pipe(mode)
    .transform((all): Record<string, ThirdPartyMode> => ({ '*': all })),
  z.record(
    z.string().regex(/^[^/]+$/, 'must be a host, such as "fonts.example.com" or "*.example.com"'),
    mode,
  ),
]);
