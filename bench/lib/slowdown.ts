import { scratchFolder, vitalsd, writeFiles } from './workbench.js';

/** How much the mobile profile slows this machine's CPU down. A reference must emulate the same phone. */
export async function mobileSlowdown(): Promise<number> {
  const dir = writeFiles(scratchFolder(), { 'index.html': '<p>Hello' });
  const { pages } = await vitalsd(['audit', dir, '--samples', '1'], scratchFolder());
  return pages[0]?.takenOn?.cpuSlowdown ?? NaN;
}
