import { isJsonType, parseContentType } from "../http/headers.js";
import { allowsBody } from "../http/status.js";
import type { Content, Endpoint } from "./describe.js";
import type { Printed, Printers } from "./printers.js";
import { choicesOf, kindOf, type Schema } from "./schemas.js";
import { braces, typeKey, unionAfter } from "./syntax.js";
import { distinct } from "./types.js";

/** A response body's type, and the code that reads it. Without code, it is read by its Content-Type. */
interface Body {
  readonly type: string;
  readonly reader?: string | undefined;
}

/** Beside errors that have a `code`, one that has none must say so, or `error.code` would not compile. */
function errorType(schema: Schema, { definitions, types }: Printers): string {
  const members = schema.anyOf ?? [schema];
  const codeOf = (member: Schema) => definitions.resolve(member).properties?.code;
  const hasCodes = members.some((member) => choicesOf(codeOf(member) ?? {}));
  const printed = members.flatMap((member) => {
    const lacksCode = hasCodes && !codeOf(member) && kindOf(definitions.resolve(member)) === "object";
    return lacksCode ? `(${types.print(member, false)} & { code?: undefined })` : types.members(member, false);
  });
  return distinct(printed).join(" | ");
}

function bodyOf(content: Content, isError: boolean, { route }: Endpoint, printers: Printers): Body {
  const { types, revivers, runtime } = printers;
  const media = Object.entries(content).map(([type, each]) => ({ ...each, ...parseContentType(type) }));
  const [first] = media;
  if (!first) return { type: "unknown" };
  const json = media.filter(({ type }) => isJsonType(type));
  if (json.length > 0) {
    const schemas = json.map(({ schema }): Schema => schema ?? {});
    const schema = { anyOf: schemas.flatMap((each) => each.anyOf ?? [each]) };
    const parser = revivers.parser(schemas[0] ?? {});
    const others = media.filter((each) => !json.includes(each));
    const members = [
      ...(isError ? [errorType(schema, printers)] : types.members(schema, false)),
      ...others.map(({ type }) => (isError || type.startsWith("text/") ? "string" : "Blob")),
    ];
    return { type: distinct(members).join(" | "), reader: parser && `${runtime.use("bodyReader")}(${parser})` };
  }
  if (isError) return { type: "string" };
  const item = first["x-itemSchema"];
  const stream = (helper: string, schema: Schema) => `${runtime.use(helper)}(${revivers.parser(schema) ?? ""})`;
  if (first.type === "text/event-stream") {
    const type = `AsyncIterable<${runtime.use("ApiEvent")}<${types.print(item ?? {}, false)}>>`;
    return { type, reader: stream("eventReader", item ?? {}) };
  }
  if (item) {
    const mayBeBytes = !route.response && !route.options.format;
    const reader = mayBeBytes ? runtime.use("readAnyStream") : stream("jsonLinesReader", item);
    return { type: `AsyncIterable<${types.print(item, false)}>`, reader };
  }
  // `response.text()` reads all text as UTF-8, and would garble any other.
  const isText = ({ type, charset, schema }: (typeof media)[number]) =>
    (schema ? kindOf(schema) === "string" : type.startsWith("text/")) && /^utf-?8$/i.test(charset ?? "utf-8");
  return media.every(isText)
    ? { type: "string", reader: runtime.use("readText") }
    : { type: "Blob", reader: runtime.use("readBlob") };
}

/** The responses by status or by range, such as `4XX`. `default` stands for the ranges of errors that are left. */
function responsesOf({ operation }: Endpoint): Map<string, Content> {
  const all = Object.entries(operation.responses ?? {}).map(
    ([key, { content = {} }]) => [key.toUpperCase(), content] as const,
  );
  const responses = new Map(all.filter(([key]) => /^[2-5](\d\d|XX)$/.test(key)));
  const fallback = all.find(([key]) => key === "DEFAULT")?.[1];
  for (const range of ["4XX", "5XX"]) if (fallback && !responses.has(range)) responses.set(range, fallback);
  // `fetch` follows a redirect, to a response that this route does not describe.
  if (![...responses.keys()].some((key) => key.startsWith("2"))) responses.set("200", {});
  return responses;
}

/** What a call to a route gives: the type has its leading space or line break. */
export function printResult(endpoint: Endpoint, printers: Printers): Printed {
  const { runtime } = printers;
  const { method, options } = endpoint.route;
  const responses = responsesOf(endpoint);
  const members: string[] = [];
  const readers = new Map<string, string | undefined>();
  for (const [key, content] of responses) {
    const isError = !key.startsWith("2");
    const isRange = key.endsWith("XX");
    const isEmpty = method === "HEAD" || (!isRange && !allowsBody(Number(key)));
    const body: Body = isEmpty
      ? { type: "undefined", reader: key === "204" ? undefined : runtime.use("readNothing") }
      : bodyOf(content, isError, endpoint, printers);
    const listed = [...responses.keys()].filter((other) => other !== key && other[0] === key[0]).join(" | ");
    const range = isRange && `${runtime.use("Statuses")}<${key[0]}>`;
    const status = range && listed ? `Exclude<${range}, ${listed}>` : range || key;
    members.push(`${runtime.use(isError ? "Failure" : "Success")}<${status}, ${body.type}>`);
    readers.set(key, body.reader);
  }
  // A handler that sets another 2xx status still sends the route's own response.
  const own = `${options.status ?? 200}`;
  if (own.startsWith("2") && !readers.has("2XX")) {
    readers.set("2XX", readers.get(own));
    readers.delete(own);
  }
  const entries = [...readers].flatMap(([key, reader]) => {
    const inherited = readers.get(`${key[0]}XX`);
    const code = reader ?? (inherited && `${runtime.use("bodyReader")}()`);
    return code ? `${/^\d+$/.test(key) ? key : typeKey(key)}: ${code}` : [];
  });
  return { type: unionAfter(members), encoding: entries.length > 0 ? [`responses: ${braces(entries, ",")}`] : [] };
}

/** The same for a WebSocket. */
export function printSocket({ operation }: Endpoint, { types, revivers, runtime }: Printers): Printed {
  const { clientMessage, serverMessage } = operation;
  const sent = clientMessage ? types.print(clientMessage, true) : "string | Uint8Array";
  const received = serverMessage ? types.print(serverMessage, false) : "unknown";
  const encoding = [
    clientMessage ? `write: ${revivers.writer(clientMessage) ?? "JSON.stringify"}` : [],
    serverMessage ? `parse: ${revivers.parser(serverMessage) ?? "JSON.parse"}` : [],
  ];
  return { type: ` ${runtime.use("ApiSocket")}<${sent}, ${received}>`, encoding: encoding.flat() };
}
