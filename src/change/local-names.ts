// A minifier hands out names by how often each letter occurs, so a new hash in a script can rename its variables.
import type { Scope } from 'eslint-scope';

interface Node {
  type?: string;
  start?: number;
  shorthand?: boolean;
  key?: Node;
  imported?: Node;
  exported?: Node;
}

/** Whether two scripts are equal but for the names of variables that no other code can see. */
export async function differOnlyInLocalNames(a: string, b: string): Promise<boolean> {
  if (!differInShortNames(a, b)) return false;
  const numbered = await withNumberedLocals(a);
  return numbered !== null && numbered === (await withNumberedLocals(b));
}

/** Spares the parser most scripts that have really changed. */
function differInShortNames(a: string, b: string): boolean {
  const withoutNames = (code: string): string => code.replace(/(?<![\w$])[A-Za-z_$][\w$]?(?![\w$])/g, '$');
  return withoutNames(a) === withoutNames(b);
}

/** null if it does not parse, or if `eval` or `with` could look a name up. */
async function withNumberedLocals(code: string): Promise<string | null> {
  const [{ parse }, { analyze }] = await Promise.all([import('@babel/parser'), import('eslint-scope')]);
  let scopes: Scope[];
  let sharedNames: Set<unknown>;
  try {
    const { program } = parse(code, {
      sourceType: 'unambiguous',
      plugins: ['estree'],
      ranges: true,
      attachComment: false,
    });
    const options = { ecmaVersion: 2024, sourceType: program.sourceType } as const;
    sharedNames = sharedNamesIn(program);
    scopes = analyze(program as never, options).scopes;
  } catch {
    return null;
  }
  if (
    scopes.some(
      (scope) =>
        scope.type === 'with' || scope.references.some(({ identifier }) => identifier.name === 'eval'),
    )
  )
    return null;

  const variables = scopes.filter(({ type }) => type !== 'global').flatMap((scope) => scope.variables);
  const numbers = new Map<number, { end: number; number: number }>();
  for (const [number, { identifiers, references }] of variables.entries()) {
    const ranges = [...identifiers, ...references.map(({ identifier }) => identifier)].flatMap(({ range }) =>
      range ? [range] : [],
    );
    // The name of a shorthand property, an import or an export is seen from outside, so it has to stay.
    if (ranges.some(([start]) => sharedNames.has(start))) continue;
    for (const [start, end] of ranges) numbers.set(start, { end, number });
  }
  let at = 0;
  let numbered = '';
  for (const [start, { end, number }] of [...numbers].sort(([a], [b]) => a - b)) {
    numbered += `${code.slice(at, start)}\0${number}\0`;
    at = end;
  }
  return numbered + code.slice(at);
}

/** Where each identifier starts that is both a variable's name and a property's, an import's or an export's. */
function sharedNamesIn(program: object): Set<unknown> {
  const starts = new Set<unknown>();
  const open: [node: Node, isExported: boolean][] = [[program, false]];
  for (let next; (next = open.pop());) {
    const [node, isExported] = next;
    const outer = node.shorthand ? node.key : (node.imported ?? node.exported);
    if (outer) starts.add(outer.start);
    if (isExported && node.type === 'Identifier') starts.add(node.start);
    for (const [key, child] of Object.entries(node) as [string, unknown][]) {
      if (typeof child !== 'object' || child === null || key === 'loc' || key === 'range') continue;
      const declares = node.type === 'ExportNamedDeclaration' && key === 'declaration';
      open.push([child, declares || (isExported && !['init', 'body', 'params'].includes(key))]);
    }
  }
  return starts;
}
