import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import type { Config } from '../config/load.js';
import { readBundle } from '../publish/formats/bundle.js';
import { accessOf } from './guard.js';
import type { RouteContext, Route } from './route.js';

const TYPE = 'text/html; charset=utf-8';
type Send = (context: Pick<RouteContext, 'request' | 'reply'>, status?: number) => unknown;

const VIEWS = {
  '/': 'all sites',
  '/sites/:site': 'one site',
  '/runs/:id': 'one run',
  '/runs/:id/page': 'one page of a run',
  '/runs/:id/compare': 'two runs side by side',
};
const ICON = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M1 9h3l2-6 4 11 2-5h3" fill="none" stroke="#2457d6" stroke-width="2"/></svg>')}`;

/**
 * The UI is one document with inline script and styles and no data. Without the token it is still sent,
 * with status 401, and shows the sign-in form.
 */
export async function openUi(server: Config['server']): Promise<{ routes: Route[]; send: Send }> {
  const [script, styles] = await Promise.all([readBundle('app.js'), readBundle('app.css')]);
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>vitalsd</title><link rel="icon" href="${ICON}"><style>${styles}</style><body><script>${script}</script></body></html>`;
  const gzipped = gzipSync(html);
  const cspHash = (content: string): string =>
    `'sha256-${createHash('sha256').update(content).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${cspHash(script)}; style-src ${cspHash(styles)}; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
  const send: Send = ({ request, reply }, status = 200) => {
    reply
      .code(accessOf(server, request) ? status : 401)
      .type(TYPE)
      .headers({ 'content-security-policy': policy, vary: 'accept-encoding' });
    return request.headers['accept-encoding']?.includes('gzip')
      ? reply.header('content-encoding', 'gzip').send(gzipped)
      : html;
  };
  const routes = Object.entries(VIEWS).map(([path, what]): Route => ({
    method: 'GET',
    path,
    summary: `The UI's view of ${what}`,
    open: true,
    replies: { 200: TYPE },
    handle: (context) => send(context),
  }));
  return { routes, send };
}
