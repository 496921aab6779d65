/** "1 page", "2 pages". */
export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few items, then how many more there are. */
export function listSome(items: readonly string[], max = 5): string {
  const rest = items.length - max;
  return items.slice(0, max).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** Cuts text to a length, and never through a character. */
export function shorten(text: string, max: number): string {
  return text.length <= max ? text : `${text.slice(0, max - 1).replace(/[\uD800-\uDBFF]$/, '')}…`;
}

/** A name for a download that any file system takes. */
export function fileName(words: string, extension: string): string {
  return `${words.match(/[\p{L}\p{N}_]+/gu)?.join('-')}.${extension}`;
}
