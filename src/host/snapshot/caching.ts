// What a hosting service tells a browser's cache, where no rule of the site's does.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import type { Hosting } from '../../model/hosting.js';
import type { Blob, Snapshot } from '../../model/snapshot.js';
import { emptyReply, type Reply } from '../proxy/send.js';

const REVALIDATE = 'public, max-age=0, must-revalidate';

/**
 * The files that Vercel's framework presets cache for a year, each with a file by which a build of that framework is told.
 * The preset for Docusaurus leaves its scripts and stylesheets out.
 */
const VERCEL_PRESETS: readonly { cached: RegExp; toldBy?: string }[] = [
  { cached: /^\/(_next\/static|_astro|_nuxt)\// },
  { cached: /^\/static\/|^(?!\/sw\.js$).*\.(js|css)$/, toldBy: '/page-data/app-data.json' },
  { cached: /^\/assets\/(images|medias|files)\/[^/]+-[0-9a-f]{32}\.\w+$|^\/ideal-img\// },
];

/** An unknown host is taken to do as most do. */
function defaultCacheControl(hosting: Hosting, { files }: Snapshot, name: string): string {
  if (hosting === 'github-pages') return 'max-age=600';
  const isCached =
    hosting === 'vercel' &&
    VERCEL_PRESETS.some(({ cached, toldBy = name }) => cached.test(name) && files.has(toldBy));
  return isCached ? 'public, max-age=31536000, immutable' : REVALIDATE;
}

export function cacheHeadersOf(
  hosting: Hosting,
  snapshot: Snapshot,
  { name, blob }: { name: string; blob: Blob },
): OutgoingHttpHeaders {
  return {
    'cache-control': defaultCacheControl(hosting, snapshot, name),
    etag: `W/"${blob.hash.slice(0, 16)}"`,
  };
}

/** A 304 in place of a file that the browser has: https://www.rfc-editor.org/rfc/rfc9110#section-13.1.2 */
export function orNotModified(reply: Reply, request: IncomingHttpHeaders): Reply {
  const { status, headers, body } = reply;
  // A live server has answered the condition itself.
  const isCurrent = headers.etag !== undefined && headers.etag === request['if-none-match'];
  return status === 200 && isCurrent && !(body instanceof Readable) ? emptyReply(304, headers) : reply;
}
