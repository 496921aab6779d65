import { renderReport } from '../../src/cli/render.js';
import { renderCodeQuality, renderWorkflowCommands } from '../../src/publish/formats/annotations.js';
import { renderCsv } from '../../src/publish/formats/csv.js';
import { renderHtml } from '../../src/publish/formats/html.js';
import { renderJunit } from '../../src/publish/formats/junit.js';
import { renderMarkdown } from '../../src/publish/formats/markdown.js';

export const FORMATS = {
  terminal: renderReport,
  Markdown: (report) => renderMarkdown(report).replace(/[\\\u200B]/g, ''),
  HTML: (report) => renderHtml(report, new Map(), null),
  JUnit: renderJunit,
  CSV: renderCsv,
  annotations: renderWorkflowCommands,
  'Code Quality': renderCodeQuality,
};
