/** Looks up a dotted key, ignoring case. Only literal strings are known. */
export type Settings = (key: string) => string | undefined;

/** A site's source folder. Paths are relative to it. */
export interface Project {
  has(...anyOf: string[]): boolean;
  text(file: string): string;
  dependsOn(...anyOf: string[]): boolean;
  /** The settings in the first of these files that exists. */
  settings(...files: string[]): Settings;
}

/** How the package's scripts call the generator; empty where they do not. */
export interface Invocation {
  /** The text of every script that runs, joined by newlines. */
  script: string;
  /** The generator's own arguments. */
  args: readonly string[];
  flag(...names: string[]): string | undefined;
}

/** Where a site is written and served. */
export interface Layout {
  output: string;
  /** Where the site may be instead. After a build, the first that has pages is taken. */
  otherOutputs?: string[];
  url?: string;
  /** Replaces the path of `url`. */
  base?: string;
  /** The folder that the caches are in, where that is not the project's. */
  cacheRoot?: string;
  /** Its pages are routes of one HTML file. */
  isSpa?: boolean;
  notes?: string[];
}

/** How to detect and build one static site generator. Each file in `definitions/` exports one. */
export interface Generator {
  name: string;
  /** Decides how dependencies are installed and how the command is run. */
  runtime: 'node' | 'ruby' | 'python' | 'binary';
  /** For a binary: the npm packages that provide it. */
  npmWrappers?: readonly string[];
  /** Matches the generator's build command in a package script. */
  buildPattern: RegExp;
  /** This generator usually builds a library's docs, so the `build` script is used only if it matches `buildPattern`. */
  prefersDocsScript?: true;
  /** A script that does not match `buildPattern` is never used, since it may build a server or deploy. */
  needsMatchingScript?: true;
  /** The variables that make it build for production. */
  env?: Readonly<Record<string, string>>;
  /** The variables that depend on the project, and on the address of its repository. */
  envFor?(project: Project, origin: string | null): Record<string, string>;
  /** For one that bundles scripts: how it is made to write source maps. */
  sourceMapHint?: string;
  /** What a build writes besides the output. */
  caches: readonly string[];
  /** The folders that usually contain `caches`. Default: the project's. */
  cacheRoots?: readonly string[];
  /** Emptying the output before a build would break the generator's cache. */
  keepOutput?: true;
  /** HTML files that it writes, and that are no pages for visitors. */
  excludedPages?: readonly string[];
  matches(project: Project): boolean;
  /** The build command for a project with no script that builds the site. */
  command(project: Project): string;
  layout(project: Project, invocation: Invocation): Layout;
}
