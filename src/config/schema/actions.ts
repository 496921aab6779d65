import { Script } from 'node:vm';
import { z } from 'zod';
import { duration, parsable, regex, text } from './values.js';

export const waitSchema = z.strictObject({
  selector: text.optional().describe('Until a matching element is visible'),
  gone: text.optional().describe('Until no matching element is visible'),
  function: parsable((source) => new Script(`(${source}\n)`))
    .optional()
    .describe('Until this JavaScript expression, or the result of this function, is truthy'),
  response: text.optional().describe('Until a request whose URL matches this glob has a response'),
  networkQuiet: duration.optional().describe('Until no request has been in flight for this long'),
});
export type Wait = z.output<typeof waitSchema>;

export const dialogRuleSchema = z.strictObject({
  type: z.enum(['alert', 'confirm', 'prompt', 'beforeunload']).optional(),
  message: regex.optional(),
  answer: z.enum(['accept', 'dismiss']).default('accept'),
  text: z.string().optional().describe('What to type into a prompt'),
});
export type DialogRule = z.output<typeof dialogRuleSchema>;

const STEP_ACTIONS = ['click', 'type', 'press', 'hover', 'scroll', 'scrollToEnd', 'waitFor'] as const;

export const stepSchema = z
  .strictObject({
    click: text.optional().describe('A selector'),
    type: text.optional().describe('A selector; "text" is typed into it'),
    text: z.string().optional(),
    press: text.optional().describe('A key, such as "Enter"'),
    hover: text.optional().describe('A selector'),
    scroll: z.union([text, z.int()]).optional().describe('To a selector, or by a number of pixels'),
    scrollToEnd: z
      .union([z.literal(true).transform(() => 20), z.int().min(1).max(500)])
      .optional()
      .describe('Maximum number of viewports to scroll; true: 20'),
    waitFor: waitSchema.optional(),
  })
  .refine(
    (step) => STEP_ACTIONS.filter((action) => step[action] !== undefined).length === 1,
    `needs exactly one of: ${STEP_ACTIONS.join(', ')}`,
  )
  .refine((step) => (step.type === undefined) === (step.text === undefined), '"type" and "text" go together');
export type Step = z.output<typeof stepSchema>;
