import type { Generator, Project } from '../generator.js';

const SOURCE_FOLDERS = ['.', 'source', 'docs', 'docs/source', 'doc', 'doc/source'];

export const sphinx: Generator = {
  name: 'Sphinx',
  runtime: 'python',
  buildPattern: /\bsphinx-build\b/,
  caches: ['doctrees'],
  cacheRoots: SOURCE_FOLDERS.map(buildFolder),
  matches: (project) => sourceFolder(project) !== undefined,
  command(project) {
    const source = sourceFolder(project) ?? '.';
    return `sphinx-build -M html ${source} ${buildFolder(source)}`;
  },
  layout(project, invocation) {
    const [{ args }, builder] = [invocation, invocation.flag('-M')];
    const source = sourceFolder(project) ?? '.';
    const [, named] = args.filter(
      (arg, index) => !arg.startsWith('-') && !/^-[bMcdDjtw]$/.test(args[index - 1] ?? ''),
    );
    const root = named ?? buildFolder(source);
    return {
      output: named === undefined || builder ? `${root}/${builder ?? 'html'}` : named,
      url: project.settings(`${source}/conf.py`)('html_baseurl'),
      cacheRoot: root,
    };
  },
};

/** Other programs have a conf.py too. */
function sourceFolder(project: Project): string | undefined {
  return SOURCE_FOLDERS.find(
    (folder) =>
      project.has(`${folder}/conf.py`) &&
      (project.has(`${folder}/index.rst`) ||
        /sphinx|^(html_theme|extensions|master_doc|root_doc)\b/im.test(project.text(`${folder}/conf.py`))),
  );
}

/** Where sphinx-quickstart puts it. */
function buildFolder(source: string): string {
  return source.endsWith('source')
    ? source.replace(/source$/, 'build')
    : `${source}/_build`.replace('./', '');
}
