import { readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import type { Environment, Template } from "nunjucks";
import { type Folder, isAbsent } from "../middleware/static-files/folder.js";
import { addJinjaFilters } from "./filters.js";
import { type Syntax, WHOLE_FILE, wholeFile } from "./syntax-fixes.js";

type Nunjucks = typeof import("nunjucks");

/** The parameters that nunjucks has, and its type declarations lack. */
type TemplateClass = new (source: string, environment: Environment, name: string, isEager: boolean) => Template;

interface Compiled {
  readonly template: Template;
  /** Differs once the file has changed. */
  readonly fingerprint: string;
}

/** Nunjucks, confined to one folder. */
export class FolderEnvironment {
  readonly nunjucks: Environment;
  private readonly library: Nunjucks = createRequire(import.meta.url)("nunjucks");
  private readonly compiled = new Map<string, Compiled>();
  /** What the current render has used, so that an include in a loop looks at the disk once. */
  private readonly used = new Map<string, Template>();

  constructor(private readonly folder: Folder) {
    // With `dev`, an error keeps its cause.
    this.nunjucks = new this.library.Environment([], { autoescape: true, dev: true });
    addJinjaFilters(this.nunjucks, this.library);
    this.nunjucks.addGlobal("True", true).addGlobal("False", false).addGlobal("None", null);
    // This replaces a loader. With one, an included template is compiled late, and its syntax error is
    // thrown outside the request, which ends the process.
    Object.assign(this.nunjucks, {
      getTemplate: (
        name: unknown,
        _isEager: boolean,
        parent: string,
        ignoreMissing: boolean,
        done: (error: null, template: Template) => void,
      ) => done(null, this.template(`${name}`, parent, ignoreMissing)),
    });
  }

  render(name: string, values: object): string {
    try {
      return this.template(name, "", false).render(values);
    } finally {
      this.used.clear();
    }
  }

  private template(given: string, parent: string, ignoreMissing: boolean): Template {
    const name = /^\.\.?\//.test(given) ? posix.join(posix.dirname(parent), given) : given;
    const template = this.used.get(name) ?? this.load(name);
    if (template) {
      this.used.set(name, template);
      return template;
    }
    if (ignoreMissing) return this.compile("", name);
    throw new Error(
      `There is no template ${JSON.stringify(given)} in ${this.folder.root}. Name a file by its path inside that folder.`,
    );
  }

  private load(name: string): Template | undefined {
    const path = this.folder.pathOf(name.split("/"));
    if (path === undefined) return undefined;
    try {
      const found = statSync(path);
      const fingerprint = `${found.ino} ${found.size} ${found.mtimeMs}`;
      const known = this.compiled.get(name);
      if (known?.fingerprint === fingerprint) return known.template;
      if (!found.isFile() || !this.folder.holds(realpathSync.native(path))) return undefined;
      // Jinja drops the line break that ends a file.
      const template = this.compile(readFileSync(path, "utf8").replace(/^\ufeff|\r?\n$/g, ""), name);
      this.compiled.set(name, { template, fingerprint });
      return template;
    } catch (error) {
      if (isAbsent(error)) return undefined;
      throw error;
    }
  }

  private compile(source: string, name: string): Template {
    this.nunjucks.removeExtension("file");
    this.nunjucks.addExtension("file", wholeFile(source, this.library as unknown as Syntax));
    return new (this.library.Template as unknown as TemplateClass)(WHOLE_FILE, this.nunjucks, name, true);
  }
}
