/** A shorter value also occurs inside ordinary words, numbers and hashes, so it is redacted only where it stands alone. */
export const MIN_SECRET_LENGTH = 6;

/** What a variable such as `AUTH_ENABLED` holds. Hiding it would protect nothing, and garble every report. */
const SWITCH = /^(.{0,2}|true|false|yes|off|null|none)$/is;

const CREDENTIAL_WORD =
  /auth|bearer|cookie|cred|csrf|xsrf|jwt|key|login|pass|private|pw|secret|sess|sid\b|sign|token|(?<![a-z])(code|pat|pin)(?![a-z])/i;
/** Request headers whose values describe the client or the content. */
const PUBLIC_HEADER = /^(accept.*|cache-control|content-type|origin|user-agent|x-requested-with)$/;
const ORIGIN = /^https?:\/\/[a-z\d.-]+(:\d+)?\/?$/;
const HOST = /^([a-z\d-]+\.)+[a-z]{2,}$/;
const PLAIN_PART = /^([a-z]{1,13}|v?\d{1,4})$/;
/** More would be a passphrase. */
const MAX_PARTS = 3;

/** Whether a value can be a credential at all. */
export function canBeSecret(value: string): boolean {
  return !SWITCH.test(value);
}

/** Whether the name of a header, cookie or variable says that it holds a credential. */
export function namesCredential(name: string): boolean {
  return CREDENTIAL_WORD.test(name);
}

/**
 * Whether to redact a value that may or may not be a credential, given the names that it goes by. A plain one under
 * harmless names, such as `preview`, `/pricing/` or `v1.2.3`, is left alone: it is also part of paths and messages.
 */
export function isSecret(value: string, ...names: string[]): boolean {
  if (ORIGIN.test(value)) return false;
  if (names.some(namesCredential)) return true;
  if (value.length < MIN_SECRET_LENGTH) return false;
  if (HOST.test(value) || names.some((name) => PUBLIC_HEADER.test(name))) return false;
  if (namesCredential(value)) return true;
  const parts = value.split(/[-_./ ]/).filter(Boolean);
  return parts.length > MAX_PARTS || !parts.every((part) => PLAIN_PART.test(part));
}

/** The secrets among headers, cookies or stored items. */
export function secretsAmong(entries: Record<string, string>): string[] {
  return Object.entries(entries)
    .filter(([name, value]) => isSecret(value, name))
    .flatMap(([, value]) => [value.replace(/^(Bearer|Basic|token) +/i, ''), ...tokensInJson(value)]);
}

/** A sign-in library often stores its tokens as JSON, and sends one of them alone. */
function tokensInJson(value: string): string[] {
  return [...value.matchAll(/"(\w+)"\s*:\s*"([^"\\]{16,})"/g)].flatMap(([, name = '', token = '']) =>
    namesCredential(name) ? [token] : [],
  );
}
