import { abortable } from '../deadline.js';
import type { BrowserPool } from './pool.js';

// Nothing listens on port 0, so the page can reach nothing.
const NO_NETWORK = 'http://127.0.0.1:0';

/** Prints a self-contained page. */
export function printPdf(pool: BrowserPool, html: string, parent: AbortSignal): Promise<Uint8Array> {
  return pool.withSlot(() =>
    pool.withContext(NO_NETWORK, parent, async (context, signal) => {
      const page = await context.newPage();
      // What is folded away on a screen is printed in full.
      await abortable(page.setContent(html.replaceAll('<details', '<details open')), signal);
      const margin = { top: '12mm', bottom: '12mm', left: '10mm', right: '10mm' };
      return abortable(page.pdf({ format: 'a4', printBackground: true, scale: 0.72, margin }), signal);
    }),
  );
}
