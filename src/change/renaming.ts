// A bundler names files by their content, so one edit renames every file that refers to the edited one.
import type { Snapshot } from '../model/snapshot.js';

const WORD = /[\w-]{6,}/g;
const IN_WORD = /[\w-]/;
const HASH_LENGTH = { least: 6, most: 40 };
/** Two hashes differ in nearly every place, and two numbered names in few. */
const LEAST_DIFFERING_CHARACTERS = 4;

/**
 * One mapping between the hashes that name files in two builds. It swaps them, so a text that mentions a new hash
 * already, or still mentions an old one, is not equal to its other version.
 */
export class Renaming {
  readonly #swaps = new Map<string, string>();
  /** The same as whole HTML comments, in which Next.js spells its build id with underscores for dashes. */
  readonly #comments = new Map<string, string>();
  /** The names that only one build has, by each of their parts. A page's name is its address, and never a hash. */
  readonly #names = new Map<string, string[]>();
  readonly #parts = new Map<string, string[]>();

  constructor(
    private readonly before: Snapshot,
    private readonly after: Snapshot,
  ) {
    for (const name of [...before.files.keys(), ...after.files.keys()]) {
      if (before.files.has(name) === after.files.has(name) || /\.html?$/.test(name)) continue;
      for (const part of (name.match(WORD) ?? []).flatMap(partsOf))
        if (!this.#names.get(part)?.push(name)) this.#names.set(part, [name]);
    }
  }

  get isEmpty(): boolean {
    return this.#swaps.size === 0;
  }

  has(hash: string): boolean {
    return this.#swaps.has(hash);
  }

  /** Takes up the hashes that stand at the same places in two versions of a text. */
  learn(was: string, now: string): void {
    for (let at = 0; at < was.length; at++) {
      if (was.charCodeAt(at) === now.charCodeAt(at)) continue;
      let start = at;
      let last = at;
      while (/[A-Za-z\d]/.test(was.charAt(start - 1))) start--;
      for (; IN_WORD.test(was.charAt(at)) && IN_WORD.test(now.charAt(at)); at++)
        if (was[at] !== now[at]) last = at;
      let end = last + 1;
      while (/[A-Za-z\d]/.test(was.charAt(end))) end++;
      this.#add(was.slice(start, end), now.slice(start, end));
    }
  }

  /** `onKept` gets each word that was left as it is, and may yet turn out to be a hash. */
  apply(text: string, onKept?: (word: string) => void): string {
    return text.replace(WORD, (word) => {
      const comment = this.#comments.get(word);
      if (comment !== undefined) return comment;
      const parts = this.#knownParts(word);
      const hash = parts.find((part) => this.#swaps.has(part));
      if (onKept) for (const part of parts) if (!this.#swaps.has(part)) onKept(part);
      return hash === undefined ? word : word.replace(hash, this.#swaps.get(hash) ?? hash);
    });
  }

  #add(was: string, now: string): void {
    if (this.#swaps.has(was) || this.#swaps.has(now) || !this.#names.has(now) || !looksLikeHashes(was, now))
      return;
    const isRenamed = (name: string): boolean => {
      const other = name.replace(was, now);
      return this.before.files.has(name) && this.after.files.has(other) && !this.before.files.has(other);
    };
    if (!this.#names.get(was)?.some(isRenamed)) return;
    this.#swaps.set(was, now).set(now, was);
    const inComment = (hash: string): string => `--${hash.replaceAll('-', '_')}--`;
    this.#comments.set(inComment(was), inComment(now)).set(inComment(now), inComment(was));
  }

  #knownParts(word: string): string[] {
    const known = this.#parts.get(word) ?? partsOf(word).filter((part) => this.#names.has(part));
    // Longer ones are data, such as an inlined image, and do not come again.
    if (word.length <= 2 * HASH_LENGTH.most) this.#parts.set(word, known);
    return known;
  }
}

/** What could be a hash in a word: `index-Bx_9aK2q` has `Bx_9aK2q` among others, since a hash may hold a dash itself. */
function partsOf(word: string): string[] {
  const dashes = [...word.matchAll(/[-_]/g)].map(({ index }) => index);
  const ends = [...dashes, word.length];
  return [0, ...dashes.map((at) => at + 1)].flatMap((start, index) =>
    ends
      .slice(index, index + HASH_LENGTH.most)
      .filter((end) => end - start >= HASH_LENGTH.least && end - start <= HASH_LENGTH.most)
      .map((end) => word.slice(start, end)),
  );
}

/** Words are not, and nor are numbers that count up, as dates do, since a script may act on them. */
function looksLikeHashes(was: string, now: string): boolean {
  const differing = [...was].filter((character, index) => character !== now[index]).length;
  const least = /[A-Za-z]/.test(was + now) ? LEAST_DIFFERING_CHARACTERS : was.length * 0.6;
  return differing >= least && /\d|.[A-Z]/.test(was + now);
}
