/** A page's link that is missing, hidden or covered. */
export const LINK_GONE = 'link-gone';
/** A tap, or steps, after which the page's address was as before. */
export const NO_NAVIGATION = 'no-navigation';

const ARROW = ' → ';

/** The name of a journey that `"auto"` chose. It says all that there is to the journey. */
export function nameOfWay(from: string, to: string): string {
  return from + ARROW + to;
}

export function wayOfName(name: string): { from: string; to: string } | null {
  const at = name.indexOf(`${ARROW}/`);
  return name.startsWith('/') && at > 0
    ? { from: name.slice(0, at), to: name.slice(at + ARROW.length) }
    : null;
}
