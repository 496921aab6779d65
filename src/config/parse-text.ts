// JSON and TOML that belong to other programs. A syntax error is thrown as one line, which starts with its line number.
import { parseTree, type Node, type ParseError } from 'jsonc-parser';
import { parse, TomlError } from 'smol-toml';
import { firstLineOf } from '../runtime/errors.js';
import { lineAt, withUnixLineEnds } from '../util/text.js';
import { describeSyntaxError } from './read-json.js';

/** Comments and trailing commas are allowed. */
export function parseJsonTree(text: string): Node {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (first) throw new Error(`line ${lineAt(text, first.offset)}: ${describeSyntaxError(first, text)}`);
  if (!tree) throw new Error('line 1: it is empty');
  return tree;
}

export function parseToml(text: string): Record<string, unknown> {
  try {
    return parse(withUnixLineEnds(text));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const line = withUnixLineEnds(text).split('\n')[error.line - 1] ?? '';
    // The parser's own message says nothing of a character that cannot be seen.
    const reason =
      line.charAt(error.column - 1) === '\u00A0'
        ? 'this is a no-break space; replace it with an ordinary one'
        : firstLineOf(error).replace('Invalid TOML document: ', '');
    throw new Error(`line ${error.line}: ${reason}`, { cause: error });
  }
}
