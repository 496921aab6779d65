import type { Coverage } from '../../model/report.js';
import type { RunResult } from '../../model/run-result.js';
import { withShareChecked } from '../../model/text/coverage.js';

const STYLES = {
  pass: ['passing', '#1a7f37'],
  fail: ['failing', '#cf222e'],
  error: ['error', '#9a6700'],
  inconclusive: ['inconclusive', '#9a6700'],
  none: ['no runs', '#6e7781'],
} as const;
const LABEL_WIDTH = 50;

export function renderBadge(result: RunResult | undefined, coverage?: Coverage): string {
  const [state, color] = STYLES[result ?? 'none'];
  const word = withShareChecked(state, result === 'pass', coverage);
  const width = word.length * 7 + 10;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LABEL_WIDTH + width}" height="20" role="img" aria-label="vitals: ${word}">
  <rect width="${LABEL_WIDTH + width}" height="20" rx="3" fill="${color}"/>
  <path d="M3 0h${LABEL_WIDTH - 3}v20H3a3 3 0 0 1-3-3V3a3 3 0 0 1 3-3" fill="#444d56"/>
  <g fill="#fff" font-family="Verdana, DejaVu Sans, sans-serif" font-size="11" text-anchor="middle">
    <text x="${LABEL_WIDTH / 2}" y="14">vitals</text>
    <text x="${LABEL_WIDTH + width / 2}" y="14">${word}</text>
  </g>
</svg>
`;
}
