/** Text for an element or an attribute. XML 1.0 has no way to write most control characters. */
export function xmlText(text: string): string {
  return text
    .replace(/[^\P{Cc}\t\n]|\p{Cs}|[\uFFFE\uFFFF]/gu, '')
    .replace(/[&<>"'\n]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
