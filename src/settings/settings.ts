import { modeOf, parserOf } from "../models/compiler/compile.js";
import { unwrap } from "../models/compiler/graph.js";
import { FAILED, Run } from "../models/compiler/run.js";
import { type Issue, translate, ValidationError } from "../models/issues.js";
import { checkOptions } from "../models/options.js";
import { fieldOf } from "../models/schema.js";
import type { Infer, ParseOptions, Typed } from "../models/types.js";
import { setOwn } from "../models/values.js";
import { FieldMapper } from "./field-mapping.js";
import { redactCustomIssue, redactIssue } from "./redact.js";
import { readSources } from "./sources.js";

/** The options of `settings`. */
export interface SettingsOptions extends ParseOptions {
  /** Goes in front of each name: with `"APP_"`, `port` is read from `APP_PORT`. */
  prefix?: string | undefined;
  /** A `.env` file, or several of which the later wins. One that does not exist is skipped. */
  envFile?: string | URL | readonly (string | URL)[] | undefined;
  /** Joins the names of nested fields: with `"__"`, `database.host` is read from `DATABASE__HOST`. */
  nestedDelimiter?: string | undefined;
  /** A folder with a file for each variable, such as `/run/secrets`. */
  secretsDir?: string | URL | undefined;
  /** Treats an empty variable as absent, so that the next source or the default applies. */
  ignoreEmpty?: boolean | undefined;
}

/**
 * Reads a model from the environment: `databaseUrl` from `DATABASE_URL`. The environment wins over `envFile`, that
 * over `secretsDir`, and that over defaults. A `ValidationError` names each variable, and never shows a value.
 *
 * @example
 * class Settings extends model({ databaseUrl: t.dsn(), port: t.int().default(8000) }) {}
 * const { databaseUrl, port } = settings(Settings, { envFile: ".env" });
 */
export function settings<S extends Typed<object>>(schema: S, options: SettingsOptions = {}): Infer<S> {
  checkOptions("settings", options, "prefix envFile nestedDelimiter secretsDir ignoreEmpty messages context");
  const { node } = fieldOf(schema, "The first argument of settings");
  const { members, extra, model } = unwrap(node);
  if (!members) throw new TypeError("settings takes a model or a t.object.");
  const prefix = options.prefix?.toUpperCase() ?? "";
  const run = new Run({ context: options.context });
  const mapper = new FieldMapper(node, prefix, options.nestedDelimiter?.toUpperCase(), run);
  const envFiles = [options.envFile ?? []].flat();
  const { secrets, files, environment } = readSources(envFiles, options.secretsDir, options.ignoreEmpty, (name) =>
    mapper.reads(name),
  );
  for (const source of [secrets, ...files]) mapper.add(source);
  const input = mapper.add(environment);
  // The environment is full of other programs' variables, so only a file can hold an unknown one.
  for (const [name, read] of extra === "forbid" ? files.flatMap((file) => [...file]) : []) {
    const unknown = name.startsWith(prefix) && !mapper.used.has(name) ? read() : undefined;
    if (unknown !== undefined) setOwn(input, name, unknown);
  }
  const value = run.halted ? FAILED : parserOf(node, modeOf("text"))(input, run);
  if (value !== FAILED) return value as Infer<S>;
  const issues = run.issues().map((found, index) => {
    const loc = mapper.locate(found.loc);
    const name = `${loc[0]}`;
    const isAbout = (variable: string) => loc.length === 0 || variable.startsWith(name);
    const texts = [...mapper.used].flatMap(([used, text]) => (isAbout(used) ? text : []));
    const redacted = run.rawIssues[index]?.issueType.isFromValidator
      ? redactCustomIssue(found, texts)
      : redactIssue(found, texts, mapper.notJson.has(name));
    const issue: Issue = { type: found.type, loc, input: null, ...redacted };
    return options.messages ? { ...issue, msg: translate(issue, options.messages) } : issue;
  });
  throw new ValidationError(issues, model?.name || "the settings");
}
