import type { ReviverPrinter } from "./revivers.js";
import type { RuntimeSource } from "./runtime-source.js";
import type { Definitions } from "./schemas.js";
import type { TypePrinter } from "./types.js";

/** What the parts of one generated file share. */
export interface Printers {
  readonly definitions: Definitions;
  readonly types: TypePrinter;
  readonly revivers: ReviverPrinter;
  readonly runtime: RuntimeSource;
}

/** One side of a route: its type, and the members of its `Encoding`. */
export interface Printed {
  readonly type: string;
  readonly encoding: readonly string[];
}
