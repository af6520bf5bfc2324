import { writeSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { createFilesMatcher, createPathsMatcher, parseTsconfig, type TsConfigJson } from "get-tsconfig";
import { findUp } from "./find-up.js";

/** The tsconfig.json that tsx has been given. */
export interface AppTsconfig {
  readonly path: string | undefined;
  /** Whether the user has chosen it for every file, with `TSX_TSCONFIG_PATH`. */
  readonly isForced: boolean;
}

/** A parsed tsconfig.json, with what it extends. */
export class Tsconfig {
  readonly compilerOptions: TsConfigJson.CompilerOptions;
  readonly references: readonly string[];
  readonly includes: (file: string) => unknown;
  /** The paths that `paths` and `baseUrl` give for a specifier, in order. */
  readonly candidatesFor: (specifier: string) => string[];

  constructor(
    readonly path: string,
    readonly isApps: boolean,
  ) {
    const config = parseTsconfig(path);
    this.compilerOptions = config.compilerOptions ?? {};
    this.references = (config.references ?? []).map((reference) => {
      const target = resolve(dirname(path), reference.path);
      return target.endsWith(".json") ? target : join(target, "tsconfig.json");
    });
    this.includes = createFilesMatcher({ path, config });
    this.candidatesFor = createPathsMatcher({ path, config }) ?? (() => []);
  }

  hasAlias(specifier: string): boolean {
    return Object.keys(this.compilerOptions.paths ?? {}).some((pattern) => {
      const [start = "", end] = pattern.split("*");
      return end === undefined ? specifier === pattern : specifier.startsWith(start) && specifier.endsWith(end);
    });
  }
}

/** Finds the tsconfig.json of each file, and reads each one once. */
export class Tsconfigs {
  private readonly parsed = new Map<string, Tsconfig | Error>();
  private readonly byFile = new Map<string, Tsconfig | Error | undefined>();
  private readonly warnings = new Set<string>();

  constructor(private readonly app: AppTsconfig) {}

  of(file: string): Tsconfig | undefined {
    if (!this.byFile.has(file)) this.byFile.set(file, this.find(file));
    const found = this.byFile.get(file);
    return found instanceof Tsconfig ? found : undefined;
  }

  /** As `of`, and warns of what cannot be honoured. */
  forCompiling(file: string): Tsconfig | undefined {
    const tsconfig = this.of(file);
    const found = this.byFile.get(file);
    if (found instanceof Error) this.warn(found.message);
    if (tsconfig?.compilerOptions.emitDecoratorMetadata) {
      this.warn(
        `${relative(".", tsconfig.path)} sets emitDecoratorMetadata, which is ignored when TypeScript is run directly. ` +
          "Give each decorator its type explicitly and remove the option, or build with tsc and run the JavaScript.",
      );
    }
    return tsconfig;
  }

  private find(file: string): Tsconfig | Error | undefined {
    const path = this.app.isForced ? this.app.path : findUp("tsconfig.json", file);
    const nearest = path === undefined ? undefined : this.read(path);
    if (!(nearest instanceof Tsconfig) || this.app.isForced) return nearest;
    if (nearest.references.length === 0 || nearest.includes(file)) return nearest;
    // Nx and Vite keep the options in a project that tsconfig.json only refers to.
    const projects = nearest.references.map((reference) => this.read(reference));
    return projects.find((project) => project instanceof Tsconfig && project.includes(file)) ?? nearest;
  }

  private read(path: string): Tsconfig | Error {
    let result = this.parsed.get(path);
    try {
      result ??= new Tsconfig(path, path === this.app.path);
    } catch (error) {
      // No reason to stop: it may extend a development package that production does not install.
      result = new Error(`${relative(".", path)} cannot be read, and is ignored: ${(error as Error).message}`);
    }
    this.parsed.set(path, result);
    return result;
  }

  /** `console` is asynchronous in the loader's thread, and the app may be about to fail for this very reason. */
  private warn(message: string): void {
    if (!this.warnings.has(message)) writeSync(2, `Warning: ${message}\n`);
    this.warnings.add(message);
  }
}
