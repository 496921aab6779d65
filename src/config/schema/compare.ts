import { z } from 'zod';
import { duration, period } from './values.js';

export const compareSchema = z.strictObject({
  minPercent: z
    .number()
    .min(0)
    .default(5)
    .describe('A timing must change by at least this percentage to count'),
  minMs: z.number().positive().default(50).describe('A timing must also change by at least this many ms'),
  minCls: z.number().positive().default(0.02).describe('CLS must change by this much to count'),
  creepPercent: z.number().positive().default(10).describe('The percentage that small changes may add up to'),
  falseAlarmRate: z
    .number()
    .min(0.0001)
    .max(0.1)
    .default(0.01)
    .describe('Maximum probability that noise alone fails a run'),
  maxPairs: z.int().min(8).max(200).default(24).describe('Maximum number of paired loads per page'),
  maxTime: duration.prefault('15m').describe('Maximum time that a run spends on paired loads'),
  inconclusive: z.enum(['pass', 'fail']).default('pass'),
  reuseFor: period
    .prefault('7d')
    .describe('How long the results of an unchanged page are reused; "0s": never reuse'),
  retime: z
    .boolean()
    .default(true)
    .describe('When idle, the daemon times the pages that probes have cleared'),
  filmstrips: z
    .boolean()
    .default(true)
    .describe("When idle, the daemon records a filmstrip of each new finding's worst page"),
  bisect: z.boolean().default(true).describe('The daemon finds the commit when a regression spans several'),
});

export type CompareOptions = z.output<typeof compareSchema>;
