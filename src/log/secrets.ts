// Shorter values, such as "1" or "true", would redact ordinary words and numbers.
const MIN_SECRET_LENGTH = 6;

/** The values that must appear in no output. None is ever removed, so a secret stays redacted after a reload. */
export class Secrets {
  #variants: string[] = [];

  add(values: readonly string[]): void {
    // Logs come line by line, so each line of a key file is redacted separately.
    const variants = values
      .flatMap((value) => [value, ...value.split(/\r?\n/)])
      .filter((value) => value.trim().length >= MIN_SECRET_LENGTH)
      .flatMap((value) => [value, encodeURIComponent(value), JSON.stringify(value).slice(1, -1)]);
    this.#variants = [...new Set([...this.#variants, ...variants])].sort((a, b) => b.length - a.length);
  }

  redact(text: string): string {
    return this.#variants.reduce((result, secret) => result.replaceAll(secret, '[secret]'), text);
  }

  /** A copy of plain data with every string redacted, except under the keys in `keep`. So is a key that is a URL. */
  redactAll<T>(value: T, keep: readonly string[] = []): T {
    if (this.#variants.length === 0) return value;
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
