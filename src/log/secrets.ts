// Shorter values, such as "1" or "true", would blank out ordinary words and numbers.
const SHORTEST_SECRET = 6;

/** The values that must appear in no output. It only grows, so a secret stays hidden after a reload. */
export class Secrets {
  #forms: string[] = [];

  add(values: readonly string[]): void {
    // Logs come line by line, so each line of a key file is hidden by itself.
    const forms = values
      .flatMap((value) => [value, ...value.split(/\r?\n/)])
      .filter((value) => value.trim().length >= SHORTEST_SECRET)
      .flatMap((value) => [value, encodeURIComponent(value), JSON.stringify(value).slice(1, -1)]);
    this.#forms = [...new Set([...this.#forms, ...forms])].sort((a, b) => b.length - a.length);
  }

  redact(text: string): string {
    return this.#forms.reduce((result, secret) => result.replaceAll(secret, '[secret]'), text);
  }

  /** A copy of plain data with every string redacted, except under the keys in `keep`. */
  redactAll<T>(value: T, keep: readonly string[] = []): T {
    if (this.#forms.length === 0) return value;
    const hide = (key: string, item: unknown): unknown =>
      typeof item === 'string' && !keep.includes(key) ? this.redact(item) : item;
    return JSON.parse(JSON.stringify(value, hide)) as T;
  }
}
