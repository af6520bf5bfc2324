import "./temporary-self.js";
// The browser build is one file that requires nothing. The Node build requires `fs`, which fails in an ESM bundle,
// and chokidar, whose native fsevents fails any bundle.
// @ts-expect-error: only the package's main entry has type declarations.
import browserBuild from "nunjucks/browser/nunjucks.js";
import { removeTemporarySelf } from "./temporary-self.js";

removeTemporarySelf();

/** A node of a parsed template, as Nunjucks gives them to extensions. Its other keys depend on its type. */
export interface Node {
  readonly typename: string;
  readonly lineno: number;
  findAll(type: unknown): Node[];
  [key: string]: unknown;
}

type NodeClass = new (line: number, column: number, ...fields: unknown[]) => Node;

/** The parts of Nunjucks that its type declarations lack. */
interface Internals {
  parser: { parse(source: string): Node };
  nodes: Record<"Array" | "Filter" | "Group" | "Literal" | "NodeList" | "Output" | "Symbol", NodeClass>;
  lib: {
    escape(text: string): string;
    TemplateError: new (cause: unknown, line: number) => Error & { lineno?: number; Update(file: string): Error };
  };
  runtime: { memberLookup(target: unknown, key: unknown): unknown };
}

export const nunjucks: Internals & Omit<typeof import("nunjucks"), "lib"> = browserBuild;
