import { readFileSync, statSync } from 'node:fs';
import { getNodeValue, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { codeOf, messageOf, UsageError } from '../runtime/errors.js';
import { decodeText, lineAt } from '../util/text.js';

const MAX_BYTES = 5 * 1024 * 1024;

export function readUserBytes(file: string): Buffer {
  try {
    if (statSync(file).size > MAX_BYTES) throw new Error('it is larger than the limit of 5 MB');
    return readFileSync(file);
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UsageError(`Cannot read ${file}: ${reason}.`);
  }
}

/** Reads a text file that a user wrote, in UTF-8 or UTF-16. */
export function readUserFile(file: string): string {
  const text = decodeText(readUserBytes(file));
  const unreadable = text.search(/[\0\uFFFD]/);
  if (unreadable === -1) return text;
  throw new UsageError(
    `${file}, line ${lineAt(text, unreadable)}: the text is neither UTF-8 nor UTF-16 with a byte-order mark. Save the file as UTF-8.`,
  );
}

/** Reads JSON with comments and trailing commas. */
export function readJson(file: string): unknown {
  const text = readUserFile(file);
  if (text.trim() === '') throw new UsageError(`${file} is empty.`);
  const at = (offset: number): string => {
    const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
    return `${file}, line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
  };

  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true });
  } catch {
    throw new UsageError(`${file} is nested too deeply to read.`);
  }
  const [first] = errors;
  if (first) throw new UsageError(`${at(first.offset)}: ${describeSyntaxError(first, text)}.`);
  if (!tree) throw new UsageError(`${file} is empty.`);

  const duplicate = findDuplicateKey(tree);
  if (duplicate)
    throw new UsageError(`${at(duplicate.offset)}: the key "${duplicate.value}" is given twice. Remove one.`);
  return getNodeValue(tree);
}

export function describeSyntaxError(error: ParseError, text: string): string {
  const code = printParseErrorCode(error.error);
  if (/['“”„‘’]/.test(text.charAt(error.offset))) return 'JSON needs straight double quotes (")';
  if (text.charAt(error.offset) === '\u00A0')
    return 'this is a no-break space; replace it with an ordinary one';
  if (code === 'InvalidSymbol')
    return `${text.slice(error.offset, error.offset + Math.min(error.length, 30))} is not JSON; remove it, or put it in double quotes`;
  if (code === 'InvalidEscapeCharacter')
    return 'a backslash must be doubled; in a path, "/" works on every system';
  return code.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
}

/** JSON lets the last of two equal keys win silently, which would drop a setting. */
function findDuplicateKey(node: Node): Node | undefined {
  const seen = new Set<unknown>();
  for (const child of node.children ?? []) {
    const key = node.type === 'object' ? child.children?.[0] : undefined;
    if (key && seen.has(key.value)) return key;
    seen.add(key?.value);
    const inner = findDuplicateKey(child);
    if (inner) return inner;
  }
  return undefined;
}
