import { z } from 'zod';
import { duration, period } from './values.js';

export const compareSchema = z.strictObject({
  minPercent: z.number().min(0).default(5).describe('A timing must change by this share to count'),
  minMs: z.number().positive().default(50).describe('And by this many ms'),
  minCls: z.number().positive().default(0.02).describe('CLS must change by this much to count'),
  creepPercent: z.number().positive().default(10).describe('How much small changes may add up to'),
  falseAlarmRate: z
    .number()
    .min(0.0001)
    .max(0.1)
    .default(0.01)
    .describe('The most that a run may fail by chance'),
  maxPairs: z.int().min(8).max(200).default(24).describe('The most pairs of loads for one page'),
  maxTime: duration.prefault('15m').describe('The most time that a run spends on pairs'),
  inconclusive: z.enum(['pass', 'fail']).default('pass'),
  reuseFor: period
    .prefault('7d')
    .describe('How long an unchanged page goes without a load; "0s": never reuse'),
  bisect: z.boolean().default(true).describe('The daemon finds the commit when a regression spans several'),
});

export type CompareOptions = z.output<typeof compareSchema>;

export const retentionSchema = z.strictObject({
  age: period.prefault('90d').describe('Older runs are removed'),
  runs: z.int().min(1).default(1000).describe('The most runs kept for a site'),
});

export type Retention = z.output<typeof retentionSchema>;
