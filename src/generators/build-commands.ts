import picomatch from 'picomatch';
import type { Generator, Invocation, Project } from './generator.js';
import type { NodePackage } from './package-manager.js';

/** The script that builds the site. In a library with docs, `build` builds the library. */
export function chooseScript(generator: Generator, node: NodePackage): string | undefined {
  const preferred = generator.prefersDocsScript ? ['docs:build', 'build'] : ['build', 'docs:build'];
  const names = [...preferred, 'build:docs', 'build:site', 'generate'].filter((name) => name in node.scripts);
  const matching = names.find((name) => generator.buildPattern.test(expandScript(node, name)));
  if (matching !== undefined || generator.needsMatchingScript) return matching;
  if (generator.prefersDocsScript) return names.find((name) => name.includes(':'));
  return generator.runtime === 'python' ? undefined : names.find((name) => name === 'build');
}

/** The text of a script and of every script that it calls, as in `npm run css` or `run-s build:*`. */
export function expandScript({ scripts }: NodePackage, name: string | undefined): string {
  const reached = new Set(name === undefined ? [] : [name]);
  // Iterating over a set also visits entries added during the loop.
  for (const current of reached) {
    const words = wordsOf(scripts[current] ?? '').map((word) => word.replace(/^npm:/, ''));
    const named = picomatch(words.filter((word) => /^\w[\w:*-]*$/.test(word)));
    for (const other of Object.keys(scripts)) {
      if (named(other) || other === `pre${current}` || other === `post${current}`) reached.add(other);
    }
  }
  return [...reached].map((each) => scripts[each]).join('\n');
}

export function invocationOf({ buildPattern }: Generator, script: string): Invocation {
  const args = script
    .split(/[&|;\n]/)
    .filter((command) => buildPattern.test(command))
    .flatMap((command) => wordsOf(command.split(buildPattern)[1] ?? ''));
  const flag = (...names: string[]): string | undefined => {
    const at = args.findIndex((arg) => names.includes(arg));
    const value = at < 0 ? undefined : args[at + 1];
    return value && !/[$`]|%\w+%/.test(value) ? value : undefined;
  };
  return { script, args, flag };
}

/** Splits at spaces and at `=`, except inside quotes. */
function wordsOf(command: string): string[] {
  return [...command.matchAll(/"([^"]*)"|'([^']*)'|[^\s="']+/g)].map(
    ([word, double, single]) => double ?? single ?? word,
  );
}

export function planCommands(
  site: { generator: Generator; project: Project; node: NodePackage; script: string | undefined },
  notes: Set<string>,
): { install: string | null; command: string | null } {
  const { generator, project, node, script } = site;
  const toolchain = toolchainOf(generator, project, node);
  if (toolchain.note) notes.add(toolchain.note);
  // Beside Hugo or Jekyll, a build script often makes only the stylesheet.
  const scriptBuildsSite =
    script !== undefined &&
    (generator.runtime === 'node' || generator.buildPattern.test(expandScript(node, script)));
  const usesNode = generator.runtime !== 'python' || script !== undefined;
  return {
    install: chain(usesNode && node.install, toolchain.install),
    command: chain(
      script && `${node.run} ${script}`,
      !scriptBuildsSite && [toolchain.exec, generator.command(project)].filter(Boolean).join(' '),
    ),
  };
}

function toolchainOf(
  generator: Generator,
  project: Project,
  node: NodePackage,
): { install?: string; exec?: string; note?: string } {
  switch (generator.runtime) {
    case 'node':
      return { exec: node.exec };
    case 'binary':
      return project.dependsOn(...(generator.npmWrappers ?? [])) ? { exec: node.exec } : {};
    case 'ruby':
      return project.has('Gemfile') ? { install: 'bundle install', exec: 'bundle exec' } : {};
    case 'python':
      if (project.has('uv.lock')) return { install: 'uv sync --frozen', exec: 'uv run' };
      if (project.has('poetry.lock')) return { install: 'poetry install --no-root', exec: 'poetry run' };
      // A bare pip install would change whichever Python the machine has.
      return project.has('requirements.txt', 'docs/requirements.txt')
        ? { note: 'requirements.txt is not installed for you. Install it once, or set "build.install".' }
        : {};
  }
}

function chain(...commands: (string | false | null | undefined)[]): string | null {
  return commands.filter(Boolean).join(' && ') || null;
}
