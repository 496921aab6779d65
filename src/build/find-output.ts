import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../errors.js';
import type { BuildPlan } from '../generators/build-plan.js';
import { relativePosix } from '../paths.js';
import { commandRunner, type CommandRequest } from './run-command.js';

const MAX_DEPTH = 4;
const NEVER_OUTPUT = /^(node_modules|\.git|\.vitalsd|\.cache|coverage|vendor)$/;
const USUAL_NAMES = /(^|\/)(dist|build|public|out|output|_site|site|www)$/;

/** Runs a plan's commands, and returns the folder that they wrote pages into, relative to the site's. */
export async function findOutput(request: CommandRequest): Promise<string> {
  const { dir, install, command } = request.plan;
  const run = await commandRunner(request);
  if (install !== null) await run('install', install);
  const before = pagesIn(dir);
  if (command !== null) await run('build', command);
  const after = pagesIn(dir);
  const written = [...after].flatMap(([page, changedAt]) =>
    before.get(page) === changedAt ? [] : relativePosix(dir, page),
  );
  // An incremental build writes nothing if its output is current.
  const pages =
    written.length > 0
      ? written
      : [...after.keys()]
          .map((page) => relativePosix(dir, page))
          .filter((page) => USUAL_NAMES.test(folderOf(page)));
  const homes = pages.filter((page) => /(^|\/)index\.html$/.test(page));
  const rank = (folder: string): number =>
    (folder === '.' ? 0 : folder.split('/').length) - Number(USUAL_NAMES.test(folder)) / 2;
  const [output] = (homes.length > 0 ? homes : pages).map(folderOf).sort((a, b) => rank(a) - rank(b));
  if (output !== undefined) return output;
  throw new Failure(
    'unknown-generator',
    `"${command}" wrote no HTML page in ${dir}. If this is a site, set "build.command" and "build.output".`,
  );
}

/** The plan's output, unless only another of the generator's usual folders has pages. */
export function outputWithPages({ output, otherOutputs }: BuildPlan): string {
  const hasPages = (folder: string): boolean =>
    statSync(folder, { throwIfNoEntry: false })?.isDirectory() === true &&
    readdirSync(folder).some((name) => name.endsWith('.html'));
  return otherOutputs.length === 0 ? output : ([output, ...otherOutputs].find(hasPages) ?? output);
}

function folderOf(page: string): string {
  return page.replace(/\/?[^/]*$/, '') || '.';
}

/** Each HTML file, with the time of its last change. Unlike the modification time, a copy cannot preserve that. */
function pagesIn(folder: string, depth = MAX_DEPTH): Map<string, number> {
  return new Map(
    readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, number][] => {
      const path = join(folder, entry.name);
      if (entry.isDirectory())
        return depth > 0 && !NEVER_OUTPUT.test(entry.name) ? [...pagesIn(path, depth - 1)] : [];
      return entry.isFile() && entry.name.endsWith('.html') ? [[path, statSync(path).ctimeMs]] : [];
    }),
  );
}
