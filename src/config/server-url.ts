import type { Config } from './load.js';

/** The server's public URL, without a trailing slash. */
export function serverUrl({ publicUrl, host, port }: Config['server']): string {
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return publicUrl?.replace(/\/$/, '') ?? `http://${name}:${port}`;
}
