import { expect, it } from 'vitest';
import { FailureExplainer } from '../../src/build/explain-failure.js';
import { folder } from '../support/files.js';

const TROUBLE =
  '[11ty] 1. Having trouble writing to "./_site/index.html" from "./src/a.njk" (via EleventyTemplateError)';

it.each([
  [[TROUBLE, '[11ty] 2. (./src/base.njk) [Line 34, Column 7]'], ', at src/base.njk:34: [11ty] 1. Having'],
  [[TROUBLE, '[11ty] 2. tag "x" not found, file:./src/base.njk, line:5, col:3'], ', at src/base.njk:5: '],
  [['Error: src/base.njk:3: no such filter'], 'error: Error: src/base.njk:3'],
  [['Error: no answer from example.com:443', '    at run (src/base.njk:9:1)'], 'error: Error: no answer'],
])("names the project's file and line in %j", (lines, expected) => {
  const explainer = new FailureExplainer(folder({ 'src/base.njk': '' }));
  for (const line of lines) explainer.read(line);
  expect(explainer.explain(1)).toContain(expected);
});
