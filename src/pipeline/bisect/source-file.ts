import { posix } from 'node:path';
import type { Cause, Finding, SourceLine } from '../../model/comparison.js';
import { decodePath } from '../../model/site-url.js';
import { stableName } from '../../model/stable-name.js';
import { describeSource } from '../../model/text/describe.js';
import type { GitHistory } from '../../source/history.js';
import { listSome } from '../../util/words.js';
import { changesBetween, firstFile, firstLine, only, type Changes } from './changes.js';
import { entryOf, importOf, newDependencies, type Dependency } from './dependencies.js';

const IMAGE = /\.(png|jpe?g|gif|webp|avif|svg|tiff?)$/i;
/** For each kind of served file, the files that it is built from. */
const SOURCES: readonly [served: RegExp, source: RegExp][] = [
  [/\.css$/i, /\.(css|s[ac]ss|less|styl|pcss|vue|svelte|astro)$/i],
  [/\.m?js$/i, /(\.([cm]?[jt]sx?|vue|svelte|astro|mdx)|(^|\/)package\.json)$/i],
  [IMAGE, IMAGE],
];
const MARKUP = /\.(html?|mdx?|markdown|rst|njk|liquid|hbs|ejs|pug|j2|jinja|erb|[jt]sx|vue|svelte|astro)$/i;
const CODE = /\.([cm]?[jt]sx?|vue|svelte|astro|mdx|html|css|s[ac]ss|less)$/i;
const HEADER_RULES = /(^|\/)(_headers|netlify\.toml|vercel\.json)$/;
/** With these, the file itself is at fault. With the others, the tag that names it is. */
const OF_CONTENT: readonly Cause['kind'][] = ['grew', 'changed', 'script', 'style'];
const WITH_DEPENDENCIES = ', with newly installed ';

/** Adds to each finding the changed file that most likely brought its cause, and the new dependencies that may have. */
export async function withSourceFiles(history: GitHistory, findings: readonly Finding[]): Promise<Finding[]> {
  const located: Finding[] = [];
  for (const finding of findings) {
    const { culprit, range } = finding;
    const [from, to] = culprit ? [`${culprit.commit}^`, culprit.commit] : [range?.good, range?.bad];
    const isKnown = from !== undefined && to !== undefined && (await history.has(from));
    located.push(
      isKnown
        ? await locate(finding, await changesBetween(history, from, to))
        : { ...finding, source: undefined },
    );
  }
  return located;
}

async function locate(finding: Finding, changes: Changes): Promise<Finding> {
  const { cause, pages } = finding;
  const onlyFile = changes.paths.length === 1 ? await firstFile(changes) : undefined;
  if (!cause) return { ...finding, source: onlyFile };
  const dependencies = await suspectDependencies(changes, cause);
  // A cause that several pages share does not lie in the source of one of them.
  const [page = '', ...others] = new Set(pages.map(({ path }) => path));
  const source =
    (await ofModule(changes, cause)) ??
    dependencies[0]?.importedAt ??
    (await ofCause(changes, cause, others.length === 0 ? page : '')) ??
    onlyFile;
  return { ...finding, cause: withDependencies(cause, dependencies), source };
}

/** Only for code that is new or changed, and of which no source map tells. */
async function suspectDependencies(changes: Changes, cause: Cause): Promise<Dependency[]> {
  const path = pathOf(cause.url ?? '');
  const isOwnCode = path.startsWith('/') && [...OF_CONTENT, 'added'].includes(cause.kind);
  if (!isOwnCode || cause.modules || cause.functions) return [];
  if (/\.m?js$/.test(path)) return newDependencies(changes, /\.([cm]?[jt]sx?|vue|svelte|astro|mdx|html)$/i);
  // Most packages have no styles, so a stylesheet is put down only to those that a stylesheet imports.
  const styles = path.endsWith('.css') && sourcesOf(path);
  return styles ? (await newDependencies(changes, styles)).filter(({ importedAt }) => importedAt) : [];
}

/** Replaces any that were named for a wider range of commits. */
function withDependencies(cause: Cause, dependencies: readonly Dependency[]): Cause {
  const [text = ''] = cause.text.split(WITH_DEPENDENCIES);
  const names = dependencies.map(({ name, importedAt }) =>
    importedAt ? `${name} imported at ${describeSource(importedAt)}` : name,
  );
  return { ...cause, text: names.length > 0 ? text + WITH_DEPENDENCIES + listSome(names, 3) : text };
}

/** By what source maps name first: the file itself if it changed, else the new import, else the package's entry. */
async function ofModule(
  changes: Changes,
  { modules = [], functions = [] }: Cause,
): Promise<SourceLine | undefined> {
  const name = functions[0]?.source ?? modules[0]?.name;
  if (name === undefined) return undefined;
  const own = await firstFile(only(changes, { test: (path) => `/${path}`.endsWith(`/${name}`) }));
  if (own) return { ...own, line: functions[0]?.line ?? own.line };
  const code = only(changes, CODE);
  const packageName = /^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? name;
  if (functions.length > 0 || packageName === name)
    return (await importOf(code, packageName)) ?? entryOf(changes, packageName);
  const isImport = (path: string): boolean => path.includes('/') && stemOf(path) === stemOf(name);
  return firstLine(code, { test: (text) => pathsIn(text).some(isImport) });
}

async function ofCause(changes: Changes, cause: Cause, page: string): Promise<SourceLine | undefined> {
  const { kind, url, subject } = cause;
  if (kind === 'lost-caching') return firstFile(only(changes, HEADER_RULES));
  // The file is as it was. What asked for it ahead of need is not.
  if (kind === 'lost-prefetch' || kind === 'lost-preload') return changedLine(changes, /pre(fetch|load)/i);
  if (subject === 'page') return undefined;
  if (url === null || subject === 'html' || subject === 'inline-script')
    return firstFile(only(nearestFirst(changes, page), MARKUP));

  const served = pathOf(url);
  const near = nearestFirst(changes, `${page}/${posix.dirname(served)}`);
  const mention = { test: (text: string) => pathsIn(text).some((path) => mayName(path, served)) };
  // A bundle has many sources, none of which need have its name. An image has one.
  const sources = IMAGE.test(served) ? undefined : sourcesOf(served);
  return (
    (OF_CONTENT.includes(kind) ? undefined : await changedLine(near, mention)) ??
    (await firstFile(only(near, { test: (path) => hasNameOf(path, served) }))) ??
    (sources ? firstFile(only(changes, sources)) : firstLine(near, mention))
  );
}

async function changedLine(changes: Changes, mention: Pick<RegExp, 'test'>): Promise<SourceLine | undefined> {
  return (await firstLine(changes, mention)) ?? firstLine(changes, mention, 'removed');
}

/** Puts first the files whose paths share the most parts with an address: `posts/tides.md` for `/posts/tides/`. */
function nearestFirst(changes: Changes, address: string): Changes {
  const parts = new Set(address.split('/').map(stemOf).filter(Boolean));
  const shared = (path: string): number => path.split('/').filter((part) => parts.has(stemOf(part))).length;
  return { ...changes, paths: changes.paths.toSorted((a, b) => shared(b) - shared(a)) };
}

/** Whether a path in a source can lead to a served file. Only a bundler, which adds a hash, moves it to another folder. */
function mayName(path: string, served: string): boolean {
  if (!hasNameOf(path, served)) return false;
  const folder = posix.basename(posix.dirname(path));
  return /^\W*$/.test(folder) || served.includes(`${folder}/`) || stableName(served) !== served;
}

/** `app.tsx` has the name of `app.js`, `app.77be02.js` and `app-Bx9_k2Qa.js`, and not of `app-2.js`. */
function hasNameOf(path: string, served: string): boolean {
  const isSource = sourcesOf(served)?.test(path) ?? posix.extname(path) === posix.extname(served);
  const name = posix.basename(served);
  const stem = stemOf(path);
  return isSource && name.startsWith(stem) && /^(\.|[-_]\*)/.test(stableName(name.slice(stem.length)));
}

function sourcesOf(served: string): RegExp | undefined {
  return SOURCES.find(([pattern]) => pattern.test(served))?.[1];
}

/** The parts of a line that may be paths. One in quotes may have spaces. */
function pathsIn(text: string): string[] {
  return [...text.split(/[\s'"`()<>[\]{},;=]/), ...text.split(/['"]/)].map(pathOf);
}

function pathOf(url: string): string {
  return decodePath(url.replace(/[?#].*/, ''));
}

function stemOf(path: string): string {
  return posix.parse(path).name;
}
