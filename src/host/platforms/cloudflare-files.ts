import { fileNamed, looksLikeAsset } from '../snapshot/resolve.js';
import type { FindFile } from './rules.js';

export const NOT_SERVED = ['/_headers', '/_redirects', '/_worker.js'];

/** A page has one spelling: `/a` for `a.html`, and `/a/` for `a/index.html`. Every other one leads there. */
export const findCloudflareFile: FindFile = (snapshot, path, consult) => {
  const file = (name: string): ReturnType<typeof fileNamed> =>
    NOT_SERVED.includes(name) ? null : fileNamed(snapshot, name, 200);
  const respell = (to: string): ReturnType<FindFile> => ({ kind: 'respell', path: to, status: 308 });

  if (path.endsWith('/')) {
    const index = file(`${path}index.html`);
    if (index) return index;
    if (path.endsWith('/index/')) return respell(path.replace(/index\/$/, ''));
    return file(path.replace(/\/$/, '.html'))
      ? respell(path.slice(0, -1))
      : fallback(snapshot, path, consult);
  }
  const exact = file(path);
  if (exact) {
    const plain = path.replace(/(?<=\/)index\.html$|(?<!\/)\.html$/, '');
    // Where `a` is a file too, `a.html` has no other path.
    return file(plain) ? exact : respell(plain);
  }
  if (path.endsWith('/index')) return respell(path.replace(/index$/, ''));
  return (
    file(`${path}.html`) ??
    (file(`${path}/index.html`) ? respell(`${path}/`) : fallback(snapshot, path, consult))
  );
};

/** Without a `404.html`, the site is taken for a single-page app. */
const fallback: FindFile = (snapshot, path, consult) => {
  const page = nearestNotFoundPage(snapshot, path, consult);
  return page.kind === 'missing' ? appPage(snapshot, path, consult) : page;
};

export const nearestNotFoundPage: FindFile = (snapshot, path, consult) => {
  for (let folder = path; folder !== '';) {
    folder = folder.slice(0, folder.lastIndexOf('/'));
    // Whatever asks for a missing path depends on the topmost one already, through `resolvePath`.
    if (folder !== '') consult(`${folder}/404.html`);
    const page = fileNamed(snapshot, `${folder}/404.html`, 404);
    if (page) return page;
  }
  return { kind: 'missing' };
};

export const appPage: FindFile = (snapshot, path, consult) => {
  if (looksLikeAsset(path)) return { kind: 'missing' };
  consult('/index.html');
  return fileNamed(snapshot, '/index.html', 200) ?? { kind: 'missing' };
};
