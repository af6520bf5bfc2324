import { LEVELS } from "../logging/levels.js";
import type { ServeOptions } from "../server/options.js";
import { TrustedProxies } from "../server/proxies.js";
import { StartError, UsageError } from "../server/start-error.js";
import { environmentWith } from "./env-file.js";

/** A server's options once they are checked, with what the environment adds. */
export interface ServeConfig extends ServeOptions {
  /** `typewell dev`: readable logs, and `debug` on. */
  dev?: boolean;
}

/** What an option takes, in words and as a test. */
export interface OptionType {
  readonly takes: string;
  readonly type: "text" | "list" | "number" | "switch";
  fits(value: unknown): boolean;
}

const isText = (value: unknown) => typeof value === "string";

export const whole = (least: number, most = Infinity): OptionType => ({
  takes: most === Infinity ? `a whole number, ${least} or more` : `a whole number from ${least} to ${most}`,
  type: "number",
  fits: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
});
export const TEXT: OptionType = {
  takes: "text that is not empty",
  type: "text",
  fits: (value) => isText(value) && value !== "",
};
export const SWITCH: OptionType = {
  takes: "true or false",
  type: "switch",
  fits: (value) => typeof value === "boolean",
};
export const LIST: OptionType = {
  takes: "text or a list of it",
  type: "list",
  fits: (value) => [value].flat().every(isText),
};
export const SECONDS: OptionType = {
  takes: "a number of seconds",
  type: "number",
  fits: (value) => typeof value === "number" && value >= 0,
};

export const OPTION_TYPES: Record<keyof ServeOptions, OptionType> = {
  host: TEXT,
  port: whole(0, 65535),
  uds: TEXT,
  workers: whole(1),
  reload: SWITCH,
  reloadDir: LIST,
  envFile: TEXT,
  factory: SWITCH,
  rootPath: {
    takes: "a path that starts with /",
    type: "text",
    fits: (value) => isText(value) && /^(\/|$)/.test(value),
  },
  proxyHeaders: SWITCH,
  forwardedAllowIps: LIST,
  timeoutKeepAlive: SECONDS,
  timeoutGracefulShutdown: SECONDS,
  limitConcurrency: whole(1),
  sslKeyfile: TEXT,
  sslCertfile: TEXT,
  wsMaxSize: whole(1),
  wsPingInterval: SECONDS,
  accessLog: SWITCH,
  logLevel: {
    takes: `one of ${Object.keys(LEVELS).join(", ")}`,
    type: "text",
    fits: (value) => Object.hasOwn(LEVELS, `${value}`),
  },
};

/** The value of a flag or a variable. `label` is its name, for the error. */
export function fromText(kind: OptionType, text: string, label: string): string | number {
  const value = kind.type === "number" && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
  if (kind.fits(value)) return value;
  throw new StartError(`${label} takes ${kind.takes}, not "${text}".`);
}

function checkServeOptions(options: ServeOptions): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError("The options of serve are an object: serve(app, { port: 3000 }).");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, name))
      throw new TypeError(`"${name}" is not an option of serve. They are: ${Object.keys(OPTION_TYPES).join(", ")}.`);
    const { fits, takes } = OPTION_TYPES[name as keyof ServeOptions];
    if (value !== undefined && !fits(value)) throw new TypeError(`The option ${name} of serve takes ${takes}.`);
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
