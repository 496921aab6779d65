import { isSecret } from '../log/is-secret.js';
import { formatPath, validationError } from './validate.js';

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

// Under these keys, every value from the environment is treated as a secret.
const SECRET_KEYS = new Set<PropertyKey>(['token', 'notify', 'text']);
// Under these, it is unless both it and its names look harmless.
const MAYBE_SECRET_KEYS = new Set<PropertyKey>([
  'env',
  'git',
  'install',
  'command',
  'requests',
  'headers',
  'cookies',
  'localStorage',
  'params',
]);

export interface Expanded {
  value: unknown;
  secrets: string[];
}

/** Replaces `${NAME}` and `${NAME:-default}` in every string. `$${NAME}` is the escape for a literal `${NAME}`. */
export function expandEnvironment(root: unknown, env: NodeJS.ProcessEnv, origin: string): Expanded {
  const secrets: string[] = [];
  const unset: string[] = [];

  const expand = (value: unknown, path: readonly PropertyKey[]): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index]));
    if (typeof value === 'object' && value !== null) {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, expand(item, [...path, key])]),
      );
    }
    if (typeof value !== 'string') return value;
    return value.replace(REFERENCE, (whole, escaped: string, name: string, fallback: string | undefined) => {
      if (escaped) return whole.slice(1);
      const found = env[name];
      if (!found && fallback !== undefined) return fallback;
      if (found === undefined) {
        unset.push(
          `${formatPath(path)}: the variable ${name} is not set. Set it, or write \${${name}:-default}.`,
        );
      } else if (isSecretAt(path, name, found)) {
        secrets.push(found);
      }
      return found ?? '';
    });
  };

  const value = expand(root, []);
  if (unset.length > 0) throw validationError(origin, unset);
  return { value, secrets };
}

function isSecretAt(path: readonly PropertyKey[], variable: string, value: string): boolean {
  if (path.some((key) => SECRET_KEYS.has(key))) return true;
  const isPagePath = /\.(pages\[\d+\](\.path)?|journeys\[\d+\]\.(from|to))$/.test(formatPath(path));
  return (
    (isPagePath || path.some((key) => MAYBE_SECRET_KEYS.has(key))) &&
    isSecret(value, variable, String(path.at(-1)))
  );
}

/** The variables without a default that a part of the config reads, and that are unset or empty. */
export function missingVariables(value: unknown, env: NodeJS.ProcessEnv): string[] {
  if (typeof value === 'object' && value !== null)
    return Object.values(value).flatMap((item) => missingVariables(item, env));
  if (typeof value !== 'string') return [];
  return [...value.matchAll(REFERENCE)].flatMap(([, escaped, name = '', fallback]) =>
    escaped || fallback !== undefined || env[name] ? [] : name,
  );
}
