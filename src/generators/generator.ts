/** Looks up a dotted key, in any letter case. Only values written out in the file are known. */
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
  /** The scripts that run, as one text. */
  script: string;
  /** The generator's own arguments. */
  args: readonly string[];
  flag(...names: string[]): string | undefined;
}

/** Where a site is written and served. */
export interface Layout {
  output: string;
  url?: string;
  /** Replaces the path of `url`. */
  base?: string;
  /** The folder that the caches are in, where that is not the project's. */
  cacheRoot?: string;
  notes?: string[];
}

export interface Generator {
  name: string;
  runtime: 'node' | 'ruby' | 'python' | 'binary';
  /** Finds the generator's build in a script. */
  call: RegExp;
  caches: readonly string[];
  keepOutput?: true;
  matches(project: Project): boolean;
  /** For a project with no script that builds the site. */
  command(project: Project): string;
  layout(project: Project, invocation: Invocation): Layout;
}
