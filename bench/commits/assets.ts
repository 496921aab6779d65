import { heavyRule } from '../lib/content.js';
import type { SiteState } from './steps.js';

const LAYOUT = `
* { box-sizing: border-box }
body { margin: 0; color: #222; background: #fff; font: 17px/1.6 system-ui, sans-serif }
header, main, footer { max-width: 46rem; margin: 0 auto; padding: 1rem }
nav { display: flex; gap: 1.25rem; border-bottom: 2px solid var(--accent); padding-bottom: 0.75rem }
nav a { font-weight: 600; text-decoration: none }
a { color: var(--accent) }
h1 { margin: 0 0 1rem; font-size: 1.9rem; line-height: 1.2 }
h2 { margin-top: 2rem; font-size: 1.35rem }
pre { overflow-x: auto; padding: 1rem; border-radius: 6px; background: #f4f4f2; font-size: 0.85rem }
.posts { padding: 0; list-style: none }
.posts li { display: flex; justify-content: space-between; padding: 0.4rem 0 }
time, footer { color: #666; font-size: 0.85rem }`;

/** What a site adds to a stock theme. `themeRule` hands `--accent` to that theme. */
export function stylesheet({ color, extraCssBytes }: SiteState, themeRule: string): string {
  return `:root { --accent: ${color} }
${themeRule}
img[src*="images/"] { width: 100%; height: auto; aspect-ratio: 3 / 2 }
.to-top { position: fixed; right: 1rem; bottom: 1rem; border: 0; color: #fff; background: var(--accent) }
${extraCssBytes > 0 ? heavyRule(extraCssBytes) : ''}
`;
}

/** For the generators that have no stock theme. */
export function layoutStylesheet(state: SiteState): string {
  return stylesheet(state, LAYOUT);
}

/** Shows a button once the reader has scrolled. Some generators also run it on the server. */
export function script({ scrollOffset }: SiteState): string {
  return `if (typeof window !== 'undefined') {
  const button = document.createElement('button');
  button.className = 'to-top';
  button.textContent = 'Back to top';
  button.addEventListener('click', () => window.scrollTo({ top: 0, behavior: 'smooth' }));
  window.addEventListener('scroll', () => {
    if (window.scrollY < ${scrollOffset}) button.remove();
    else if (!button.isConnected) document.body.append(button);
  }, { passive: true });
}
`;
}
