import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { isWithin } from '../util/paths.js';
import { shorten } from '../util/words.js';

const ERROR_LINE =
  /(?:^|[\s[(])(?:\w*Error|ERROR|error|FATAL|[Ff]atal|ERR!|ERR_\w+|\w*Exception)(?:[\]:\s)]|$)/;
/** Warnings, counts, and the frames and quoted source of a stack trace. */
const NOT_AN_ERROR =
  /\bwarn|deprecat|\b(?:0|no) error|^\s+(?:at|File|raise|throw|return|except)\b|^\s*throw\b/i;
/** As dash, bash, zsh, env and cmd.exe say it. */
const NOT_FOUND =
  /([\w.+-]+): (?:command )?not found$|command not found: ([\w.+-]+)|env: \W?([\w.+-]+)\W?: No such file|^'([\w.+-]+)' is not recognized/;

/** As in "a.md:12", "(a.njk) [Line 12" and "file:a.md, line:12". */
const PLACE = /([^\s"'(:]+\.\w+)[)"']?(?::|,? \[?line:? ?)(\d+)/gi;

const HOW_TO_GET: Record<string, string> = {
  hugo: 'Install it, as with "apt install hugo" or "brew install hugo".',
  zola: 'Install it from https://www.getzola.org/, or with "brew install zola".',
  mdbook: 'Install it with "cargo install mdbook".',
  mkdocs: 'Install it with "pipx install mkdocs", with your theme and plugins.',
  'sphinx-build': 'Install it with "pipx install sphinx", with your theme and extensions.',
  pelican: 'Install it with "pipx install pelican[markdown]".',
  uv: 'Install it with "pipx install uv".',
  poetry: 'Install it with "pipx install poetry".',
  jekyll: 'Install Ruby, and then run "gem install jekyll".',
  bundle: 'Install Ruby, and then run "gem install bundler".',
  pnpm: 'Install it with "npm install --global pnpm".',
  yarn: 'Install it with "npm install --global yarn".',
  bun: 'Install it with "npm install --global bun".',
};

export function isErrorLine(line: string): boolean {
  return ERROR_LINE.test(line) && !NOT_AN_ERROR.test(line);
}

/** Reads a command's output as it comes, to say why the command failed. */
export class FailureExplainer {
  #firstError: string | undefined;
  #missing: string | undefined;
  /** The first line of one of the project's own files that the output names. */
  #place: string | undefined;

  constructor(private readonly dir: string) {}

  read(line: string): void {
    // A build may print gigabytes, in lines of any length.
    if (line.length > 2000) return;
    if (line.includes('not ') || line.includes('No such'))
      this.#missing = NOT_FOUND.exec(line)?.slice(1).find(Boolean) ?? this.#missing;
    if (this.#firstError === undefined && isErrorLine(line)) this.#firstError = line.trim();
    if (this.#firstError !== undefined && !NOT_AN_ERROR.test(line)) this.#place ??= this.#placeIn(line);
  }

  /** Sentences to add to the failure's message; empty if the output says nothing of use. */
  explain(exitCode: number | null): string {
    const missing = this.#missing;
    // A script may look for a tool that it can do without, and fail for another reason.
    if (missing !== undefined && (exitCode === 127 || this.#firstError === undefined)) {
      const remedy = Object.hasOwn(HOW_TO_GET, missing)
        ? HOW_TO_GET[missing]
        : 'Install it on PATH, or add its package to the project.';
      return ` "${missing}" is not installed. ${remedy}`;
    }
    if (this.#firstError === undefined) return '';
    const error = shorten(this.#firstError, 300);
    return ` Its first error${this.#place && !error.includes(this.#place) ? `, at ${this.#place}` : ''}: ${error}`;
  }

  #placeIn(line: string): string | undefined {
    for (const [, file = '', number] of line.matchAll(PLACE)) {
      const path = resolve(this.dir, file);
      if (isWithin(this.dir, path) && !path.includes('node_modules') && existsSync(path))
        return `${relative(this.dir, path)}:${number}`;
    }
    return undefined;
  }
}
