import { createRequire } from 'node:module';
import type * as Babel from '@babel/parser';
import type { Node } from '@babel/types';

/** Dotted lower-case keys to values. Null means the value is computed at run time. */
export type Values = Map<string, string | null>;

/** The initializer of each `const`, by name. Scope is ignored: the first declaration wins. */
type Constants = Map<string, Node | null | undefined>;

/** Eleventy's `setInputDirectory()` and the like, which are read as keys. */
const DIRECTORY_SETTER = /^set\w+Directory$/;

/**
 * Reads the properties of every object literal in a JavaScript or TypeScript file, without running it.
 * The export is not followed, because configs often wrap it in plugins or return it from a function.
 */
export function scanScript(file: string, source: string): Values {
  const nodes = [...walk(parse(file, source), [])];
  const constants = constantsIn(nodes.map(({ node }) => node));
  const values: Values = new Map();
  for (const { node, keys } of nodes) {
    if (node.type === 'ObjectProperty' && keyOf(node) !== undefined) {
      const value = stringOf(node.value, constants);
      // A shorthand property may be a destructuring, so an unknown one is not reported as computed.
      if (value !== null || !node.shorthand) values.set(keys.join('.').toLowerCase(), value);
    } else if (node.type === 'CallExpression' || node.type === 'OptionalCallExpression') {
      const method = 'property' in node.callee ? nameOf(node.callee.property) : undefined;
      if (method && DIRECTORY_SETTER.test(method))
        values.set(method.toLowerCase(), stringOf(node.arguments[0], constants));
    }
  }
  return values;
}

function parse(file: string, source: string): Node {
  // Loaded on first use, to keep it out of every command's start-up.
  const babel = createRequire(import.meta.url)('@babel/parser') as typeof Babel;
  return babel.parse(source, {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    // In a TypeScript file, `<T>value` is a cast and not JSX.
    plugins: file.endsWith('ts') ? ['typescript'] : ['typescript', 'jsx'],
  }).program;
}

/** Every node in source order, with the keys of the properties that lead to it. */
function* walk(node: Node, parentKeys: string[]): Generator<{ node: Node; keys: string[] }> {
  const key = keyOf(node);
  const keys = key === undefined ? parentKeys : [...parentKeys, key];
  yield { node, keys };
  for (const child of Object.values(node).flat().filter(isNode)) yield* walk(child, keys);
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value;
}

function constantsIn(nodes: readonly Node[]): Constants {
  const constants: Constants = new Map();
  for (const node of nodes) {
    if (node.type !== 'VariableDeclaration' || node.kind !== 'const') continue;
    for (const { id, init } of node.declarations) {
      if (id.type === 'Identifier' && !constants.has(id.name)) constants.set(id.name, init);
    }
  }
  return constants;
}

function keyOf(node: Node): string | undefined {
  return node.type === 'ObjectProperty' && !node.computed ? nameOf(node.key) : undefined;
}

function nameOf(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  return node.type === 'StringLiteral' || node.type === 'NumericLiteral' ? String(node.value) : undefined;
}

/** The value of a string literal, or of a constant that is initialized with one. */
function stringOf(node: Node | null | undefined, constants?: Constants): string | null {
  switch (node?.type) {
    case 'StringLiteral':
      return node.value;
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? (node.quasis[0]?.value.cooked ?? null) : null;
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return stringOf(node.expression, constants);
    case 'Identifier':
      return stringOf(constants?.get(node.name));
    default:
      return null;
  }
}
