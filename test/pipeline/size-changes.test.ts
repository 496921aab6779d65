import { expect, it } from 'vitest';
import { renderReport } from '../../src/cli/render.js';
import { renderMarkdown } from '../../src/publish/formats/markdown.js';
import { folder, write } from '../support/files.js';
import { noise, padding } from '../support/pages.js';
import { linking, simulatedProject } from '../support/simulated.js';

const mapOf = (source) => JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA' });
const BASE = {
  'index.html': linking([]),
  'about.html': linking([]),
  'assets/editor-3f9a1c0d.js': `${padding(3000)};`,
  'assets/editor-3f9a1c0d.js.map': mapOf('../src/editor.js'),
  'assets/chunk-11aa22bb.js': padding(50_000),
  'old.png': noise(9000),
  'notes.txt': 'a'.repeat(10),
};

it('tells what grew and shrank in the build, though no page loads it, and fails nothing', async () => {
  const path = folder(BASE);
  const { run } = simulatedProject({ source: { path } });
  await run();
  write(path, {
    ...Object.fromEntries(
      Object.keys(BASE)
        .slice(2)
        .map((name) => [name, null]),
    ),
    'assets/editor-77be02aa.js': `${padding(80_000)};`,
    'assets/editor-77be02aa.js.map': mapOf('../node_modules/monaco/index.js'),
    // One only moved, and one grew by what compresses to nothing.
    'assets/table-99cc88dd.js': BASE['assets/chunk-11aa22bb.js'],
    'notes.txt': 'a'.repeat(100_000),
  });
  const report = await run();
  expect(report.verdict).toBe('pass');
  expect(report.sizeChanges).toMatchObject([
    { file: '/assets/editor-77be02aa.js', modules: [{ name: 'monaco' }] },
    { file: '/old.png', baseBytes: 9000, bytes: 0 },
  ]);
  expect(renderReport(report)).toMatch(/\/old\.png +8\.8 KB +removed +-8\.8 KB/);
  const comment = renderMarkdown(report);
  expect(comment).toMatch(/editor-77be02aa\.js.* \| [\d.]+ KB \| \d+ KB \| \+\d+ KB \| monaco \+\d+ KB \|/);
  expect(comment).toContain('Unchanged: 2 pages.');
  expect(comment).not.toContain('about.html');
});
