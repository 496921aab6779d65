import { existsSync } from 'node:fs';
import path from 'node:path';
import { parse as parseJson, printParseErrorCode, type ParseError } from 'jsonc-parser';
import picomatch from 'picomatch';
import { parse as parseToml } from 'smol-toml';
import { isScalar, parse as parseYaml, type Tags } from 'yaml';
import { messageOf } from '../errors.js';
import { GENERATORS, type Generator, type Invocation, type Layout } from './generators.js';
import type { Project, Settings } from './generators.js';
import { readNodePackage, readProjectFile, type NodePackage } from './package-manager.js';

export interface Detected {
  generator: string;
  /** Null when there is nothing to install. */
  install: string | null;
  /** Null when there is nothing to build. */
  command: string | null;
  /** Relative to the site's folder, with forward slashes. */
  output: string;
  /** The production URL with its base path and a final slash. */
  url: string | null;
  /** What the generator writes besides the output, relative to the site's folder. */
  caches: string[];
  /** Whether emptying the output before a build would break the generator's cache. */
  keepOutput: boolean;
  /** Things to tell the user. */
  notes: string[];
}

/** Works out how the site in `dir` is built by reading its files. None of them is executed. */
export function detectGenerator(dir: string): Detected | null {
  const root = path.resolve(dir);
  const node = readNodePackage(root);
  const notes = new Set<string>();
  const project = openProject(root, node, notes);
  const generator = GENERATORS.find((each) => each.matches(project));
  if (!generator) return 'build' in node.scripts ? null : detectPlainHtml(project);

  const script = chooseScript(generator, node);
  const layout = generator.layout(project, invocationOf(generator, expandScript(node, script)));
  const { install, command } = planCommands({ generator, project, node, script }, notes);
  const url = productionUrl(layout, notes);
  return {
    generator: generator.name,
    install,
    command,
    output: relativeTo(root, layout.output),
    url,
    caches: generator.caches.map((cache) => relativeTo(root, `${layout.cacheRoot ?? '.'}/${cache}`)),
    keepOutput: generator.keepOutput ?? false,
    notes: [...notes, ...(layout.notes ?? [])],
  };
}

function detectPlainHtml(project: Project): Detected | null {
  const output = ['.', 'public', 'docs'].find((folder) => project.has(`${folder}/index.html`));
  if (output === undefined) return null;
  return {
    generator: 'plain HTML',
    install: null,
    command: null,
    output,
    url: null,
    caches: [],
    keepOutput: false,
    notes: [],
  };
}

function relativeTo(root: string, file: string): string {
  return path.relative(root, path.resolve(root, file.replaceAll('\\', '/'))).replaceAll(path.sep, '/') || '.';
}

function productionUrl({ url = '', base = '' }: Layout, notes: Set<string>): string | null {
  // Vite's base may also be relative, or a CDN's address: neither says where the pages are.
  const basePath = /^\.|\/\//.test(base) ? '' : base.replace(/^\/|\/$/g, '');
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    if (basePath) notes.add(`The site is built for /${basePath}/. Set "url" to its address, with that path.`);
    return null;
  }
  const { origin, pathname } = new URL(url);
  return new URL(origin + path.posix.join('/', basePath || pathname, '/')).href;
}

// Commands

/** The script that builds the site. In a library with docs, `build` builds the library. */
function chooseScript(generator: Generator, node: NodePackage): string | undefined {
  const usual = generator.name === 'VitePress' ? ['docs:build', 'build'] : ['build', 'docs:build'];
  const names = [...usual, 'build:docs', 'build:site'].filter((name) => name in node.scripts);
  const calling = names.find((name) => generator.call.test(expandScript(node, name)));
  if (calling !== undefined) return calling;
  if (generator.name === 'VitePress') return names.find((name) => name !== 'build');
  return generator.runtime === 'python' ? undefined : names.find((name) => name === 'build');
}

/** A script's text with that of the scripts it names, as in `npm run css` or `run-s build:*`. */
function expandScript({ scripts }: NodePackage, name: string | undefined): string {
  const reached = new Set(name === undefined ? [] : [name]);
  // Iterating over a set also visits what is added on the way.
  for (const current of reached) {
    const words = wordsOf(scripts[current] ?? '').map((word) => word.replace(/^npm:/, ''));
    const named = picomatch(words.filter((word) => /^\w[\w:*-]*$/.test(word)));
    for (const other of Object.keys(scripts)) {
      if (named(other) || other === `pre${current}` || other === `post${current}`) reached.add(other);
    }
  }
  return [...reached].map((each) => scripts[each]).join('\n');
}

function invocationOf({ call }: Generator, script: string): Invocation {
  const args = script
    .split(/[&|;\n]/)
    .filter((command) => call.test(command))
    .flatMap((command) => wordsOf(command.split(call)[1] ?? ''));
  const flag = (...names: string[]): string | undefined => {
    const at = args.findIndex((arg) => names.includes(arg));
    const value = at < 0 ? undefined : args[at + 1];
    return value && !/[$`]|%\w+%/.test(value) ? value : undefined;
  };
  return { script, args, flag };
}

/** Splits at spaces and at `=`, except inside quotes. */
function wordsOf(command: string): string[] {
  return [...command.matchAll(/"([^"]*)"|'([^']*)'|[^\s="']+/g)].map(
    ([word, double, single]) => double ?? single ?? word,
  );
}

function planCommands(
  site: { generator: Generator; project: Project; node: NodePackage; script: string | undefined },
  notes: Set<string>,
): Pick<Detected, 'install' | 'command'> {
  const { generator, project, node, script } = site;
  const toolchain = toolchainOf(generator, project, node);
  if (toolchain.note) notes.add(toolchain.note);
  // Beside Hugo or Jekyll, a build script often makes only the stylesheet.
  const scriptBuildsSite =
    script !== undefined && (generator.runtime === 'node' || generator.call.test(expandScript(node, script)));
  const usesNode = generator.runtime !== 'python' || script !== undefined;
  return {
    install: chain(usesNode && node.install, toolchain.install),
    command: chain(
      script && `${node.run} ${script}`,
      !scriptBuildsSite && [toolchain.exec, generator.command(project)].filter(Boolean).join(' '),
    ),
  };
}

function toolchainOf(
  generator: Generator,
  project: Project,
  node: NodePackage,
): { install?: string; exec?: string; note?: string } {
  switch (generator.runtime) {
    case 'node':
      return { exec: node.exec };
    case 'binary':
      return project.dependsOn('hugo-bin', 'hugo-extended') ? { exec: node.exec } : {};
    case 'ruby':
      return project.has('Gemfile') ? { install: 'bundle install', exec: 'bundle exec' } : {};
    case 'python':
      if (project.has('uv.lock')) return { install: 'uv sync --frozen', exec: 'uv run' };
      if (project.has('poetry.lock')) return { install: 'poetry install --no-root', exec: 'poetry run' };
      // A bare pip install would change whichever Python the machine has.
      return project.has('requirements.txt')
        ? { note: 'requirements.txt is not installed for you. Install it once, or set "build.install".' }
        : {};
  }
}

function chain(...commands: (string | false | null | undefined)[]): string | null {
  return commands.filter(Boolean).join(' && ') || null;
}

// Settings

/** Dotted lower-case keys to values. Null stands for a value that only running the config would tell. */
type Values = Map<string, string | null>;

function openProject(root: string, node: NodePackage, notes: Set<string>): Project {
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
      return scanScript(text);
  }
}

function topLevelStrings(value: unknown): Values {
  const entries = Object.entries(value ?? {}).filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string',
  );
  return new Map(entries.map(([key, text]) => [key.toLowerCase(), text]));
}

const SCRIPT_TOKEN = new RegExp(
  [
    /\/\/.*|\/\*[^]*?\*\//,
    /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`/,
    // A regular expression may hold quotes and brackets. What precedes it tells it from a division.
    /\/(?<=(?:[(,:=[!&|?>]|return)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//,
    /[\w$]+|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Finds the properties of the object literals in JavaScript or TypeScript, each under the keys around it. */
function scanScript(source: string): Values {
  const tokens = (source.match(SCRIPT_TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token));
  const values: Values = new Map();
  const open: { bracket: string; key?: string }[] = [];
  for (const [at, token] of tokens.entries()) {
    const [before, after = ''] = [tokens[at - 1], tokens[at + 1]];
    const inner = open.at(-1);
    if (/^[{[(]$/.test(token)) open.push({ bracket: token });
    else if (/^[}\])]$/.test(token)) open.pop();
    else if (inner && /^[,;]$/.test(token)) inner.key = undefined;
    else if (inner?.bracket === '{' && (before === '{' || before === ',') && /^[:,}]$/.test(after)) {
      inner.key = stringIn(token) ?? token;
      const key = open.flatMap((each) => each.key ?? []).join('.');
      const value = valueAt(tokens, after === ':' ? at + 2 : at);
      // A bare name in braces may be an import or a destructuring, so an unknown one says nothing.
      if (after === ':' || value !== null) values.set(key.toLowerCase(), value);
    } else if (before === '.' && after === '(' && /^set\w+Directory$/.test(token)) {
      values.set(token.toLowerCase(), valueAt(tokens, at + 2));
    }
  }
  if (open.length > 0) throw new Error('a bracket is never closed');
  return values;
}

/** The value of an expression that is one string, or the name of a constant that is one. */
function valueAt(tokens: readonly string[], at: number): string | null {
  const [token = '', after = ''] = tokens.slice(at, at + 2);
  if (!/^(?:[,})]|as)$/.test(after)) return null;
  const declared = tokens.findIndex((each, i) => each === token && tokens[i - 1] === 'const');
  if (declared < 0) return stringIn(token);
  const [equals, value = '', next = ';'] = tokens.slice(declared + 1, declared + 4);
  return equals === '=' && /^[;\w]/.test(next) ? stringIn(value) : null;
}

function stringIn(token: string): string | null {
  return /^["'`]./.test(token) && !token.includes('${') ? token.slice(1, -1).replace(/\\(.)/g, '$1') : null;
}
