import { isAbsolute, relative, sep } from 'node:path';

/** Whether `path` is `folder` itself or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function relativePosix(folder: string, path: string): string {
  return relative(folder, path).split(sep).join('/');
}
