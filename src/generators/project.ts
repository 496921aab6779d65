import { existsSync } from 'node:fs';
import path from 'node:path';
import { parse as parseJson, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { isScalar, parse as parseYaml, type Tags } from 'yaml';
import { messageOf } from '../errors.js';
import type { Project, Settings } from './generator.js';
import { readProjectFile, type NodePackage } from './package-manager.js';
import { scanScript, type Values } from './scan-script.js';

/** Gives generator definitions read access to a site's folder. Unreadable settings are reported in `notes`. */
export function openProject(root: string, node: NodePackage, notes: Set<string>): Project {
  const has = (...files: string[]): boolean => files.some((file) => existsSync(path.resolve(root, file)));
  return {
    has,
    text: (file) => readProjectFile(root, file) ?? '',
    dependsOn: (...names) => names.some((name) => node.dependencies.includes(name)),
    settings(...files) {
      const file = files.find((each) => has(each));
      return file === undefined ? () => undefined : readSettings(root, file, notes);
    },
  };
}

function readSettings(root: string, file: string, notes: Set<string>): Settings {
  try {
    const values = parseValues(file, (readProjectFile(root, file) ?? '').replaceAll('\r\n', '\n'));
    return (key) => {
      const value = values.get(key.toLowerCase());
      if (value === null) notes.add(`${key} in ${file} is computed, so it was not read. Check the result.`);
      return value || undefined;
    };
  } catch (error) {
    const reason = messageOf(error).replace(/:?\n[^]*/, '');
    notes.add(`${file} could not be read (${reason}), so the generator's defaults are assumed.`);
    return () => undefined;
  }
}

/** MkDocs's `!ENV NAME` and `!ENV [NAME, default]`. Other unknown tags are read as if they were absent. */
const ENV_TAGS: Tags = [
  { tag: '!ENV', resolve: () => '' },
  {
    tag: '!ENV',
    collection: 'seq',
    resolve({ items }) {
      const fallback = items.length > 1 ? items.at(-1) : undefined;
      return isScalar(fallback) ? fallback : '';
    },
  },
];

function parseValues(file: string, text: string): Values {
  switch (path.extname(file)) {
    case '.toml':
      return topLevelStrings(parseToml(text));
    case '.yml':
    case '.yaml':
      return topLevelStrings(parseYaml(text, { customTags: ENV_TAGS, logLevel: 'error', uniqueKeys: false }));
    case '.json': {
      const errors: ParseError[] = [];
      const value: unknown = parseJson(text, errors, { allowTrailingComma: true });
      if (errors[0]) throw new Error(printParseErrorCode(errors[0].error));
      return topLevelStrings(value);
    }
    default:
      return scanScript(file, text);
  }
}

function topLevelStrings(value: unknown): Values {
  const entries = Object.entries(value ?? {}).filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string',
  );
  return new Map(entries.map(([key, text]) => [key.toLowerCase(), text]));
}
