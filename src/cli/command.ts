import type { OptionType } from "../process/serve-config.js";

/** A flag. Its name in camel case is its key in `Flags`. */
export interface Flag {
  readonly kind: OptionType;
  /** What the help shows after the name, such as `N`. A switch has none. */
  readonly value?: string;
  readonly help: string;
  /** For a switch that is on unless `--no-…` is given. */
  readonly isOn?: boolean;
}

export type Flags = Readonly<Record<string, Flag>>;

/** The flags that were given, each checked against its kind. */
export type Values = Record<string, string | string[] | number | boolean | undefined>;

/** One of the commands of `typewell`. */
export interface Command {
  readonly flags: Flags;
  /** For a command that loads no app. */
  readonly hasNoTarget?: boolean;
  /** Resolves to `"running"` if the process is to live on. Otherwise it exits, whatever the app has left open. */
  run(target: string | undefined, values: Values): Promise<"running" | "done">;
}
