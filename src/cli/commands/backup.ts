import { resolve } from 'node:path';
import { backUp } from '../../store/backup.js';
import type { Invocation } from '../invocation.js';
import { configFrom } from '../settings.js';
import { abortOn } from '../signals.js';

export default async function backup({ args: [given = ''], flags }: Invocation): Promise<number> {
  const dataDir = flags.dataDir === undefined ? configFrom(flags).dataDir : resolve(flags.dataDir);
  const target = resolve(given);
  await backUp(dataDir, target, abortOn('SIGINT', 'SIGTERM'));
  process.stdout.write(`Copied ${dataDir} to ${target}. To use the copy, pass it as --data-dir.\n`);
  return 0;
}
