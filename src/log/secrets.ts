import { canBeSecret, MIN_SECRET_LENGTH } from './is-secret.js';
import { spellingsOf, spellingsOfWord } from './spellings.js';

/** A longer value is redacted in pieces, as a regular expression has a limit on its size. */
const PIECE = /.{1,500}/gu;

/** The values that must appear in no output. None is ever removed, so a secret stays redacted after a reload. */
export class Secrets {
  /** By value, the longest first, since it may contain another. */
  #patterns = new Map<string, RegExp>();

  add(values: readonly string[]): void {
    const added = values
      .flatMap(piecesOf)
      .filter((piece) => !this.#patterns.has(piece))
      .map((piece) => [piece, (isShort(piece) ? spellingsOfWord : spellingsOf)(piece)] as const);
    if (added.length > 0)
      this.#patterns = new Map([...this.#patterns, ...added].sort(([a], [b]) => b.length - a.length));
  }

  redact(text: string): string {
    let result = text;
    for (const [{ length }, pattern] of this.#patterns)
      if (length <= result.length) result = result.replace(pattern, '[secret]');
    return result;
  }

  /** A copy of plain data with every string redacted, except under the keys in `keep`. So is a key that is a URL. */
  redactAll<T>(value: T, keep: readonly string[] = []): T {
    if (this.#patterns.size === 0) return value;
    const hide = (key: string, item: unknown): unknown => {
      if (typeof item === 'string') return keep.includes(key) ? item : this.redact(item);
      if (item === null || typeof item !== 'object' || Array.isArray(item)) return item;
      return Object.fromEntries(
        Object.entries(item).map(([name, own]) => [name.includes('/') ? this.redact(name) : name, own]),
      );
    };
    return JSON.parse(JSON.stringify(value, hide)) as T;
  }
}

/** Logs come line by line, so each line of a key file is redacted separately. A short line, such as "}", is no secret. */
function piecesOf(value: string): string[] {
  const pieces = (value.match(PIECE) ?? []).map((piece) => piece.trim());
  return pieces.filter((piece) => (pieces.length === 1 ? canBeSecret(piece) : !isShort(piece)));
}

function isShort({ length }: string): boolean {
  return length < MIN_SECRET_LENGTH;
}
