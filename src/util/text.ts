import { stripVTControlCharacters } from 'node:util';
import { decodeBuffer } from 'encoding-sniffer';

/** A file is UTF-8, unless a byte-order mark says otherwise. */
export function decodeText(bytes: Buffer): string {
  return decodeBuffer(bytes, { defaultEncoding: 'utf-8', maxBytes: 3 });
}

/** HTML and XML may also declare their encoding. */
export function decodeMarkup(bytes: Buffer): string {
  return decodeBuffer(bytes, { defaultEncoding: 'utf-8' });
}

/** Removes escape sequences and control characters, so that untrusted text cannot control a terminal. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\t\n]/gu, '');
}

export function withUnixLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** The number of the line that holds an offset, from 1. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\r|\n/).length;
}
