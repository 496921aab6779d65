import type { Config } from './load.js';

/** Where people reach the server, without a final slash. */
export function serverUrl({ publicUrl, host, port }: Config['server']): string {
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return publicUrl?.replace(/\/$/, '') ?? `http://${name}:${port}`;
}
