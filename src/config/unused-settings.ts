import { missingVariables } from './environment.js';

/** A setting that a command can do without, so that the variables in it need not be set. */
export interface UnusedSetting {
  /** Matches its keys, joined with dots. */
  path: RegExp;
  /** What takes its place, where the config would not be valid without it. */
  standIn?: (value: unknown) => unknown;
}

/** Stands in for a token whose variable is not set. It is never sent or accepted. */
export const UNSET_TOKEN = '<unset token>';

/** What only `serve`, `worker` and `doctor` use. */
export const DAEMON_SETTINGS: readonly UnusedSetting[] = [
  { path: /^(queue|server\.(host|port|allowedHosts|readToken)|sites\.\d+\.triggers)$/ },
  { path: /^server\.token$/, standIn: () => UNSET_TOKEN },
];

/** A CI job has its checkout and a token of its own, and judges one site. A fork's job gets no secrets at all. */
export function settingsUnusedInCi(site: string | undefined): UnusedSetting[] {
  const withoutOtherSite = (value: unknown): unknown => {
    const { name } = value as { name?: unknown };
    const isOther = site !== undefined && name !== site && missingVariables(name, {}).length === 0;
    return isOther ? { name, source: { path: '.' } } : value;
  };
  return [
    ...DAEMON_SETTINGS,
    { path: /^(server\.publicUrl|notify\.\d+)$/ },
    { path: /^sites\.\d+$/, standIn: withoutOtherSite },
    { path: /^sites\.\d+\.source\.git$/, standIn: () => '.' },
    { path: /^sites\.\d+\.gitHost\.token$/, standIn: () => UNSET_TOKEN },
  ];
}

/** Takes out of a config, as it was written, those unused settings that lack a variable. The others are still checked. */
export function withoutUnused(
  value: unknown,
  unused: readonly UnusedSetting[],
  env: NodeJS.ProcessEnv,
  keys: readonly string[] = [],
): unknown {
  if (missingVariables(value, env).length === 0) return value;
  const setting = unused.find(({ path }) => path.test(keys.join('.')));
  const kept = setting ? setting.standIn?.(value) : value;
  if (typeof kept !== 'object' || kept === null) return kept;
  const entries = Object.entries(kept)
    .map(([key, item]) => [key, withoutUnused(item, unused, env, [...keys, key])] as const)
    .filter(([, item]) => item !== undefined);
  return Array.isArray(kept) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
