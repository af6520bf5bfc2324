import { LEVELS } from "../logging/levels.js";
import type { ServeOptions } from "../server/options.js";
import { TrustedProxies } from "../server/proxies.js";
import { StartError, UsageError } from "../server/start-error.js";
import { environmentWith } from "./env-file.js";

/** A server's options once they are checked, with what the environment adds. */
export interface ServeConfig extends ServeOptions {
  /** `typewell dev`: readable logs, and `debug` on. */
  dev?: boolean;
  /** The absolute path that `typewell dev --client` writes to. */
  client?: string | undefined;
}

/** What an option accepts, as a description and as a predicate. */
export interface OptionType {
  readonly expected: string;
  readonly type: "text" | "list" | "number" | "switch";
  accepts(value: unknown): boolean;
}

const isText = (value: unknown) => typeof value === "string";

export const integer = (min: number, max = Infinity): OptionType => ({
  expected: max === Infinity ? `a whole number, ${min} or more` : `a whole number from ${min} to ${max}`,
  type: "number",
  accepts: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
});
export const TEXT: OptionType = {
  expected: "text that is not empty",
  type: "text",
  accepts: (value) => isText(value) && value !== "",
};
export const SWITCH: OptionType = {
  expected: "true or false",
  type: "switch",
  accepts: (value) => typeof value === "boolean",
};
export const LIST: OptionType = {
  expected: "text or a list of it",
  type: "list",
  accepts: (value) => [value].flat().every(isText),
};
export const SECONDS: OptionType = {
  expected: "a number of seconds",
  type: "number",
  accepts: (value) => typeof value === "number" && value >= 0,
};

export const OPTION_TYPES: Record<keyof ServeOptions, OptionType> = {
  host: TEXT,
  port: integer(0, 65535),
  uds: TEXT,
  workers: integer(1),
  reload: SWITCH,
  reloadDir: LIST,
  envFile: TEXT,
  factory: SWITCH,
  rootPath: {
    expected: "a path that starts with /",
    type: "text",
    accepts: (value) => isText(value) && /^(\/|$)/.test(value),
  },
  proxyHeaders: SWITCH,
  forwardedAllowIps: LIST,
  timeoutKeepAlive: SECONDS,
  timeoutGracefulShutdown: SECONDS,
  limitConcurrency: integer(1),
  http: { expected: "auto or node", type: "text", accepts: (value) => value === "auto" || value === "node" },
  sslKeyfile: TEXT,
  sslCertfile: TEXT,
  wsMaxSize: integer(1),
  wsPingInterval: SECONDS,
  accessLog: SWITCH,
  logLevel: {
    expected: `one of ${Object.keys(LEVELS).join(", ")}`,
    type: "text",
    accepts: (value) => Object.hasOwn(LEVELS, `${value}`),
  },
};

/** The value of a flag or a variable. `label` is its name, for the error. */
export function fromText(kind: OptionType, text: string, label: string): string | number {
  const value = kind.type === "number" && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
  if (kind.accepts(value)) return value;
  throw new StartError(`${label} takes ${kind.expected}, not "${text}".`);
}

function checkServeOptions(options: ServeOptions): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError("The options of serve are an object: serve(app, { port: 3000 }).");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, name))
      throw new TypeError(`"${name}" is not an option of serve. They are: ${Object.keys(OPTION_TYPES).join(", ")}.`);
    const { accepts, expected } = OPTION_TYPES[name as keyof ServeOptions];
    if (value !== undefined && !accepts(value)) throw new TypeError(`The option ${name} of serve takes ${expected}.`);
  }
  if (options.sslKeyfile && !options.sslCertfile)
    throw new UsageError("A key needs its certificate. Add --ssl-certfile.");
  // Found only as the server starts, a bad entry would not count as a mistake in the flags.
  if (options.forwardedAllowIps) new TrustedProxies(options.forwardedAllowIps, UsageError);
}

export function serveConfigOf(options: ServeOptions): ServeConfig {
  checkServeOptions(options);
  const reload = options.reload ?? options.reloadDir !== undefined;
  if (reload && (options.workers ?? 1) > 1)
    throw new UsageError("Reloading runs one process. Leave out --workers, or use typewell run without --reload.");
  const environment = environmentWith(options.envFile);
  const number = (variable: string, kind: OptionType) => {
    const text = environment[variable];
    return text ? (fromText(kind, text, `The variable ${variable}`) as number) : undefined;
  };
  return {
    ...options,
    port: options.port ?? number("PORT", OPTION_TYPES.port),
    reload,
    workers: reload ? 1 : (options.workers ?? number("WEB_CONCURRENCY", OPTION_TYPES.workers)),
    forwardedAllowIps: options.forwardedAllowIps ?? environment.FORWARDED_ALLOW_IPS,
  };
}
