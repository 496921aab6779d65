import { z } from 'zod';
import { period } from './values.js';

export const retentionSchema = z.strictObject({
  age: period.prefault('90d').describe('Older runs are removed'),
  runs: z.int().min(1).default(1000).describe('Maximum number of runs kept per site'),
});

export type Retention = z.output<typeof retentionSchema>;
