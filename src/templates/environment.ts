import { readFileSync, realpathSync, statSync } from "node:fs";
import { posix } from "node:path";
import type { Environment, Template } from "nunjucks";
import { type Folder, isAbsent } from "../middleware/static-files/folder.js";
import { addJinjaFilters } from "./filters.js";
import { nunjucks } from "./nunjucks.js";
import { addOperations, runtime } from "./operations.js";
import { WHOLE_FILE, wholeFile } from "./syntax-fixes.js";

/** The state of an environment that its type declarations lack. */
interface RenderState {
  globals: Record<string, unknown>;
  opts: { autoescape: boolean };
}

/** The parameters and the member that Nunjucks has, and its type declarations lack. */
type TemplateClass = new (
  source: string,
  environment: Environment,
  name: string,
  isEager: boolean,
) => Template & { rootRenderFunc(...args: unknown[]): void };

interface Compiled {
  readonly template: Template;
  /** Differs once the file has changed. */
  readonly fingerprint: string;
}

/** Nunjucks, confined to one folder. */
export class FolderEnvironment {
  readonly nunjucks: Environment;
  private readonly compiled = new Map<string, Compiled>();
  private globals: RenderState["globals"] | undefined;
  /** What the current render has used, so that an include in a loop looks at the disk once. */
  private readonly used = new Map<string, Template>();

  constructor(private readonly folder: Folder) {
    // With `dev`, an error keeps its cause.
    this.nunjucks = new nunjucks.Environment([], { autoescape: true, dev: true });
    addJinjaFilters(this.nunjucks);
    addOperations(this.nunjucks);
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

  /** Imported macros see `globals`, but not `values`. Rendering is synchronous, so no other render sees either. */
  render(name: string, values: object, globals: object, autoescape: boolean): string {
    const state = this.nunjucks as unknown as RenderState;
    const outer = { globals: state.globals, opts: state.opts };
    // A render inside another one starts from the shared globals too.
    this.globals ??= outer.globals;
    Object.assign(state, { globals: { ...this.globals, ...globals }, opts: { ...outer.opts, autoescape } });
    try {
      return this.template(name, "", false).render(values);
    } finally {
      Object.assign(state, outer);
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
    this.nunjucks.addExtension("file", wholeFile(source, name));
    try {
      const template = new (nunjucks.Template as unknown as TemplateClass)(WHOLE_FILE, this.nunjucks, name, true);
      const root = template.rootRenderFunc;
      template.rootRenderFunc = (env, context, frame, _runtime, done) => root(env, context, frame, runtime, done);
      return template;
    } catch (error) {
      if (!((error as Error).cause instanceof EvalError)) throw error;
      throw new Error(
        "Templates are compiled with `new Function`, which this runtime forbids. Render them on Node.js, Bun or Deno.",
        { cause: error },
      );
    }
  }
}
