import { posix } from 'node:path';
import type { Cause, Finding, SourceLine } from '../../model/comparison.js';
import { decodePath } from '../../model/site-url.js';
import type { AddedLine, ChangedFile, GitHistory } from '../../source/history.js';
import { printable } from '../../util/text.js';

/** For each kind of served file, the files that it is built from. */
const SOURCES: readonly [served: RegExp, source: RegExp][] = [
  [/\.css$/i, /\.(css|s[ac]ss|less|styl|pcss|vue|svelte|astro)$/i],
  [/\.m?js$/i, /(\.([cm]?[jt]sx?|vue|svelte|astro|mdx)|(^|\/)package\.json)$/i],
  [/\.(png|jpe?g|gif|webp|avif|svg)$/i, /\.(png|jpe?g|gif|webp|avif|svg|tiff?)$/i],
];
const MARKUP = /\.(html?|mdx?|markdown|rst|njk|liquid|hbs|ejs|pug|j2|jinja|erb|[jt]sx|vue|svelte|astro)$/i;
const CODE = /\.([cm]?[jt]sx?|vue|svelte|astro|mdx|html|css|s[ac]ss|less)$/i;
const LOCK_FILE = /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lock)$/;
const HEADER_RULES = /(^|\/)(_headers|netlify\.toml|vercel\.json)$/;
/** Only this many files are searched for a name, those that grew most. */
const MAX_SEARCHED = 30;

interface Changes {
  /** The largest growth first. */
  files: ChangedFile[];
  addedLines: (path: string) => Promise<AddedLine[]>;
}

/** Adds to each finding the changed file that most likely brought its cause. */
export async function withSourceFiles(history: GitHistory, findings: readonly Finding[]): Promise<Finding[]> {
  const located: Finding[] = [];
  for (const finding of findings) {
    const { culprit, range } = finding;
    const [from, to] = culprit ? [`${culprit.commit}^`, culprit.commit] : [range?.good, range?.bad];
    const isKnown = from !== undefined && to !== undefined && (await history.has(from));
    located.push({
      ...finding,
      source: isKnown ? await findSourceLine(history, from, to, finding.cause) : undefined,
    });
  }
  return located;
}

export async function findSourceLine(
  history: GitHistory,
  from: string,
  to: string,
  cause: Cause | null,
): Promise<SourceLine | undefined> {
  const changes: Changes = {
    files: (await history.changedFiles(from, to)).sort((a, b) => b.deltaBytes - a.deltaBytes),
    addedLines: (path) => history.addedLines(from, to, path),
  };
  const found =
    (cause && ((await ofModule(changes, cause)) ?? (await ofCause(changes, cause)))) ??
    (changes.files.length === 1 ? await firstOf(changes, /./) : undefined);
  return found && { ...found, file: printable(found.file) };
}

/** By what source maps name first: the file itself if it changed, else the new import, else the manifest's or the lock file's entry. */
async function ofModule(
  changes: Changes,
  { modules = [], functions = [] }: Cause,
): Promise<SourceLine | undefined> {
  const name = functions[0]?.source ?? modules[0]?.name;
  if (name === undefined) return undefined;
  const own = await firstOf(changes, { test: (path) => `/${path}`.endsWith(`/${name}`) });
  if (own) return { ...own, line: functions[0]?.line ?? own.line };
  const packageName = /^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? name;
  const isPackage = functions.length > 0 || packageName === name;
  const escaped = (isPackage ? packageName : stemOf(posix.basename(name))).replace(/[^\w@/-]/g, '\\$&');
  const mention = new RegExp(`(^|['"\\s/])${escaped}['"/@.:]`);
  const rank = ({ path }: ChangedFile): number =>
    LOCK_FILE.test(path) ? 2 : Number(path.endsWith('package.json'));
  const files = changes.files
    .filter((file) => rank(file) > 0 || CODE.test(file.path))
    .sort((a, b) => rank(a) - rank(b));
  const manifests = files.filter((file) => rank(file) > 0);
  return (
    (await mentioning({ ...changes, files }, mention)) ??
    (isPackage ? mentioning({ ...changes, files: manifests }, mention) : undefined)
  );
}

async function ofCause(changes: Changes, { kind, url, subject }: Cause): Promise<SourceLine | undefined> {
  if (kind === 'lost-caching') return firstOf(changes, HEADER_RULES);
  // The file is as it was. What asked for it ahead of the tap is not.
  if (kind === 'lost-prefetch') return mentioning(changes, /pre(fetch|load)/i);
  if (url === null || subject !== 'file') return subject === 'page' ? undefined : firstOf(changes, MARKUP);
  const name = posix.basename(decodePath(url.replace(/[?#].*/, '')));
  const sources = SOURCES.find(([served]) => served.test(name))?.[1];
  const isSameName = (path: string): boolean =>
    posix.basename(path) === name ||
    (sources?.test(path) === true && stemOf(posix.basename(path)) === stemOf(name));
  // A file that grew is itself at fault. For one that is now loaded, or loaded otherwise, the tag that names it is.
  const isItsContent = ['grew', 'changed', 'script'].includes(kind);
  return (
    (isItsContent
      ? undefined
      : await mentioning(changes, { test: (text) => name !== '' && text.includes(name) })) ??
    (await firstOf(changes, { test: isSameName })) ??
    (sources && (await firstOf(changes, sources))) ??
    (isItsContent ? undefined : firstOf(changes, MARKUP))
  );
}

/** The file that grew most among those that match, at its longest new line. */
async function firstOf(
  { files, addedLines }: Changes,
  matches: Pick<RegExp, 'test'>,
): Promise<SourceLine | undefined> {
  const file = files.find(({ path }) => matches.test(path))?.path;
  if (file === undefined) return undefined;
  const [longest] = (await addedLines(file)).sort((a, b) => b.text.length - a.text.length);
  return { file, line: longest?.line ?? null };
}

async function mentioning(
  { files, addedLines }: Changes,
  mention: Pick<RegExp, 'test'>,
): Promise<SourceLine | undefined> {
  for (const { path } of files.slice(0, MAX_SEARCHED)) {
    const found = (await addedLines(path)).find(({ text }) => mention.test(text));
    if (found) return { file: path, line: found.line };
  }
  return undefined;
}

/** `app` of `app.77be02.js`, `app-Bx9_k2Qa.js` and `app.tsx`. */
function stemOf(name: string): string {
  return name.replace(/-[\w-]{8}(?=\.\w+$)/, '').replace(/\..*/, '');
}
