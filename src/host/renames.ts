// A bundler names files by their content, so one edit renames every file that refers to the edited one, and a build id
// changes them all. This tells such files from those that really changed.
import { escapeFilePath, pageUrl } from '../model/site-url.js';
import type { Blob } from '../model/snapshot.js';
import { RULE_FILES } from './host-rules.js';
import { resolvePath } from './resolve.js';
import {
  areRenamedIds,
  isPermutation,
  isReordered,
  isReworded,
  isShortNameAt,
  LONGEST_EDIT,
  shortIdAt,
  type Span,
  timestampAt,
} from './slight-edits.js';
import { answerFor, replyOf, type Served } from './serve-snapshot.js';

/** Hashes in one build, each with what stands in its place in the other. */
type Tokens = Map<string, string>;

/** All that differs between two versions of a file. */
interface Replacements {
  hashes: Tokens;
  slightEdits: [was: string, now: string][];
}

export interface FileChanges {
  /** The paths that the other build serves differently, in more than hashes and slight edits. */
  changed: string[];
  /** Each is named by what it replaces with what, so that pages with the same one can be told. */
  slightEdits: { path: string; edit: string }[];
  /** The path that each has in the other build. Absent where a host rule would treat the two differently. */
  renamed: ReadonlyMap<string, string>;
}

const TEXT = /\.(html?|css|m?js|json|txt|svg|xml|webmanifest)$/i;
const LARGEST_TEXT_BYTES = 20 * 1024 * 1024;
const IN_TOKEN = /[\w-]/;
/** Hexadecimal, a UUID, or a whole HTML comment, as Next.js writes. A number has no letter, and an integrity hash has letters past f. */
const BUILD_ID = /^(?=.*\d)(?=.*[a-f])[\da-f-]{16,40}$|^--[\w-]{16,40}--$/;
/** Two hashes differ in nearly every place, and two numbered names in few. */
const LEAST_DIFFERING_CHARACTERS = 4;

export class Renames {
  /** The names that only one of the builds has. Some generators leave old files in place. */
  readonly #unshared: string[];
  readonly #hasNewRules: boolean;
  readonly #replacementsIn = new Map<string, Promise<Replacements | null>>();
  readonly #known = new Map<string, boolean>();

  constructor(
    private readonly from: Served,
    private readonly to: Served,
  ) {
    const [before, after] = [from.snapshot.files, to.snapshot.files];
    this.#unshared = [...before.keys(), ...after.keys()].filter(
      (name) => before.has(name) !== after.has(name),
    );
    this.#hasNewRules = RULE_FILES.some((name) => before.get(name)?.hash !== after.get(name)?.hash);
  }

  /** How the other build serves these paths. A new name counts only where one of these files refers to it in place of the old. */
  async changesAmong(paths: readonly string[]): Promise<FileChanges> {
    if (this.#hasNewRules) return { changed: [...paths], slightEdits: [], renamed: new Map() };
    const tokens: Tokens = new Map();
    const renamed = new Map<string, string>();
    const same = new Map<string, Replacements>();
    // Each pass follows the references that the last one has found.
    for (let known = -1; tokens.size > known;) {
      known = tokens.size;
      const pattern = new RegExp([...tokens.keys()].join('|') || '$^', 'g');
      for (const map of [renamed, same]) map.clear();
      const taken = new Set<string>();
      for (const path of paths) {
        const other = path.replace(pattern, (was) => tokens.get(was) ?? was);
        if (taken.has(other) || (other !== path && !isServedAlike(this.from, path, this.to, other))) continue;
        taken.add(other);
        renamed.set(path, other);
        const own = await this.#compare(path, other);
        if (!own || [...own.hashes].some(([was, now]) => (tokens.get(was) ?? now) !== now)) continue;
        // A date that names one of the files now leads to another file.
        if (own.slightEdits.some(([was]) => paths.some((name) => name.includes(was)))) continue;
        for (const [was, now] of own.hashes) tokens.set(was, now);
        same.set(path, own);
      }
    }
    const replaced = [...tokens.keys()].filter(
      (was) => BUILD_ID.test(was) || paths.some((path) => path.includes(was)),
    );
    const changed: string[] = [];
    for (const path of paths)
      if (!same.has(path) || (await this.#mentionsAny(renamed.get(path) ?? path, replaced)))
        changed.push(path);
    const slightEdits = [...same].flatMap(([path, own]) =>
      [...new Set(own.slightEdits.map((edit) => edit.join(' to ')))].map((edit) => ({ path, edit })),
    );
    return { changed, slightEdits, renamed };
  }

  /** null if the two differ in anything but hashes and slight edits. */
  async #compare(path: string, other: string): Promise<Replacements | null> {
    const { from, to } = this;
    const [was, now] = [resolvePath(from.snapshot, path, from.spa), resolvePath(to.snapshot, other, to.spa)];
    const none = { hashes: new Map<string, string>(), slightEdits: [] };
    if (was.kind !== 'file' || now.kind !== 'file') return was.kind === now.kind ? none : null;
    if (path === other && (was.name !== now.name || was.status !== now.status)) return null;
    if (was.blob.hash === now.blob.hash) return none;
    if (!isText(was.name, was.blob) || Math.abs(now.blob.size - was.blob.size) > LONGEST_EDIT) return null;
    const key = `${was.blob.hash} to ${now.blob.hash}`;
    const read = async (): Promise<Replacements | null> => {
      const [a, b] = [await this.#text(was.blob), await this.#text(now.blob)];
      const found =
        a.length === b.length ? this.#replacementsBetween(a, b, /\.m?js$/.test(was.name) ? key : null) : null;
      const isSlight = !found && (was.name.endsWith('.css') ? isReordered(a, b) : isReworded(a, b));
      return isSlight ? { ...none, slightEdits: [[was.blob.hash, now.blob.hash]] } : found;
    };
    // A stored file that is damaged is for a load to report.
    const replacements = this.#replacementsIn.get(key) ?? read().catch(() => null);
    this.#replacementsIn.set(key, replacements);
    return replacements;
  }

  /** `scriptKey` names the two versions of a script, and is null for other files. */
  #replacementsBetween(a: string, b: string, scriptKey: string | null): Replacements | null {
    const names = new Map<string, string>();
    const ids: string[] = [];
    const { hashes, slightEdits }: Replacements = { hashes: new Map(), slightEdits: [] };
    const textsOf = ({ start, end }: Span): [string, string] => [a.slice(start, end), b.slice(start, end)];
    const inBoth = (find: typeof timestampAt, at: number): Span | undefined => {
      const [was, now] = [find(a, at), find(b, at)];
      return was?.start === now?.start && was?.end === now?.end ? now : undefined;
    };
    const isInToken = (at: number): boolean => IN_TOKEN.test(a.charAt(at)) && IN_TOKEN.test(b.charAt(at));
    for (let at = 0; at < a.length; at++) {
      if (a.charCodeAt(at) === b.charCodeAt(at)) continue;
      const timestamp = inBoth(timestampAt, at);
      if (timestamp) {
        slightEdits.push(textsOf(timestamp));
        at = timestamp.end - 1;
        continue;
      }
      let [start, end] = [at, at + 1];
      while (isInToken(start - 1)) start--;
      while (isInToken(end)) end++;
      const [was, now] = textsOf({ start, end });
      const id = scriptKey === null ? undefined : inBoth(shortIdAt, at);
      if (isInToken(at) && this.#isRename(was, now)) {
        if (!addOnce(hashes, was, now)) return null;
        at = end - 1;
      } else if (id) {
        ids.push(textsOf(id).join(' '));
        at = id.end - 1;
      } else {
        const isName = scriptKey !== null && isShortNameAt(a, at) && isShortNameAt(b, at);
        if (!isName || !addOnce(names, a.charAt(at), b.charAt(at))) return null;
      }
    }
    if (scriptKey === null || names.size + ids.length === 0) return { hashes, slightEdits };
    if (hashes.size === 0 || !isPermutation(names) || !areRenamedIds(ids)) return null;
    return { hashes, slightEdits: [...slightEdits, [scriptKey, 'other names']] };
  }

  #isRename(was: string, now: string): boolean {
    const key = `${was} ${now}`;
    const [before, after] = [this.from.snapshot.files, this.to.snapshot.files];
    const renames = (name: string): boolean =>
      before.has(name)
        ? name.includes(was) && after.has(name.replaceAll(was, now))
        : name.includes(now) && before.has(name.replaceAll(now, was));
    const isRename =
      this.#known.get(key) ??
      (looksLikeHashes(was, now) &&
        ((BUILD_ID.test(was) && BUILD_ID.test(now)) || this.#unshared.some(renames)));
    this.#known.set(key, isRename);
    return isRename;
  }

  /** A file that still has an old name or id would ask for what is gone, or no longer agree with the others. */
  async #mentionsAny(path: string, tokens: readonly string[]): Promise<boolean> {
    const file = resolvePath(this.to.snapshot, path, this.to.spa);
    if (file.kind !== 'file' || !isText(file.name, file.blob)) return false;
    const keyOf = (token: string): string => `${token} in ${file.blob.hash}`;
    const unknown = tokens.filter((token) => !this.#known.has(keyOf(token)));
    const text = unknown.length > 0 ? await this.#text(file.blob) : '';
    for (const token of unknown) this.#known.set(keyOf(token), text.includes(token));
    return tokens.some((token) => this.#known.get(keyOf(token)));
  }

  async #text({ hash }: Blob): Promise<string> {
    return (await this.from.blobs.read(hash)).toString('latin1');
  }
}

/** Records a replacement. false if something else already stands for `was`. */
function addOnce(replacements: Map<string, string>, was: string, now: string): boolean {
  const known = replacements.get(was) ?? now;
  replacements.set(was, known);
  return known === now;
}

function isText(name: string, { size }: Blob): boolean {
  return TEXT.test(name) && size <= LARGEST_TEXT_BYTES;
}

/** Words and numbers are not, since a script may act on them. */
function looksLikeHashes(was: string, now: string): boolean {
  const differing = [...was].filter((character, index) => character !== now[index]).length;
  return differing >= LEAST_DIFFERING_CHARACTERS && /\d|.[A-Z]/.test(was + now) && /[A-Za-z]/.test(was + now);
}

/** Whether no redirect applies to either name, and both get the same headers. */
function isServedAlike(from: Served, path: string, to: Served, other: string): boolean {
  const headersOf = (served: Served, name: string): string | null => {
    const url = pageUrl(served.site, escapeFilePath(name));
    const answer = answerFor(served, url);
    const isPlain = answer.kind === 'file' && answer.name === name && answer.status === 200;
    return isPlain ? JSON.stringify(replyOf(served, url, answer).headers) : null;
  };
  const headers = headersOf(from, path);
  return headers !== null && headers === headersOf(to, other);
}
