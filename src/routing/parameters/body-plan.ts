import { HttpError } from "../../http/errors.js";
import { isJsonType, parseContentType } from "../../http/headers.js";
import { bodyJson, bodyText, jsonText } from "../../http/request/body.js";
import { decodedBodyBytes } from "../../http/request/content-encoding.js";
import { MULTIPART, parseUrlEncoded, URL_ENCODED } from "../../http/request/form.js";
import { JSON_TYPE } from "../../http/response/builders.js";
import { alternatives, holds, isJsonText, needsExactNumbers } from "../../models/compiler/graph.js";
import { isRequired, type Node } from "../../models/compiler/node.js";
import { shorten } from "../../models/issues.js";
import { jsonSchemaOf } from "../../models/json-schema.js";
import type { Action } from "../action-chain.js";
import type { Call } from "../call.js";
import { isFile, isSpreadable, isStructured, membersUnder, type Parameter } from "./parameter.js";
import { standardOutline } from "./text-values.js";

/** How a route's body is read, given all the parameters that come from it. */
export interface BodyPlan {
  readonly kind: "json" | "raw" | "form";
  readonly mediaType: string;
  /** Whether each parameter is nested under its key, rather than one being the whole body. */
  readonly isEmbedded: boolean;
  /** One for each key. */
  readonly parameters: readonly Parameter[];
}

export const isFromBody = ({ place }: Parameter): boolean => place === "body" || place === "form";

export const hasRequestBody = (method: string): boolean =>
  method !== "GET" && method !== "HEAD" && method !== "WEBSOCKET";

export const isBytes = (node: Node) =>
  holds(
    node,
    ({ shape }) => shape === "bytes",
    ({ shape }) => shape !== "object",
  );

const needsMultipart = (node: Node) =>
  isBytes(node) ||
  holds(node, ({ shape }) => shape === "file") ||
  JSON.stringify(standardOutline(node)).includes('"binary"');

const under = (keys: readonly string[], node: Node) => keys.map((key): [string, Node] => [key, node]);

/** The form's keys with their nodes: each parameter's, and those of a model's fields. */
const formNodes = (parameters: readonly Parameter[]): [string, Node][] =>
  parameters.flatMap(({ keys, field }) => [
    ...under(keys, field.node),
    ...membersUnder(field.node).flatMap((member) => under(member.inputKeys, member.field.node)),
  ]);

/** `methods` are all those of an `app.route`. Its GET may share an optional body with its POST. */
export function planBody(
  all: readonly Parameter[],
  method: string,
  methods: readonly string[] = [],
): BodyPlan | undefined {
  const fromBody = all.filter(isFromBody);
  const parameters = fromBody.filter(({ key }, at) => fromBody.findIndex((other) => other.key === key) === at);
  const [first, second] = parameters;
  if (!first) return undefined;
  const isShared = methods.some(hasRequestBody);
  const required = fromBody.find(({ field }) => isRequired(field));
  if (!hasRequestBody(method) && isShared && required)
    throw new TypeError(`"${required.name}" is a body, but ${method} has none. Make it optional, or split the route.`);
  if (!hasRequestBody(method) && !isShared) {
    const model = first.field.node.model?.name || "…";
    const fix =
      method === "WEBSOCKET"
        ? `a WebSocket has none. Use query(${model}) or receive.`
        : `${method} has none. Use query(${model}) or POST.`;
    throw new TypeError(`"${first.name}" is a body, but ${fix}`);
  }
  const form = fromBody.find(({ place }) => place === "form");
  const json = fromBody.find(({ place }) => place === "body");
  if (form && json) {
    throw new TypeError(`"${form.name}" is part of a form, but "${json.name}" is a JSON body. Use form(…) for both.`);
  }
  if (form) {
    const isWhole = !second && (isSpreadable(first.field.node) || standardOutline(first.field.node).type === "object");
    const hasFiles = formNodes(parameters).some(([, node]) => needsMultipart(node));
    return { kind: "form", mediaType: hasFiles ? MULTIPART : URL_ENCODED, isEmbedded: !isWhole, parameters };
  }
  const isEmbedded = second !== undefined || fromBody.some(({ options }) => options.embed);
  const typed = fromBody.find(({ options }) => options.mediaType);
  const mediaType = typed?.options.mediaType ?? JSON_TYPE;
  const isText = typed && alternatives(typed.field.node).every(({ shape }) => shape === "scalar" || shape === "bytes");
  if (!typed || (!isText && isJsonType(parseContentType(mediaType).type)))
    return { kind: "json", mediaType, isEmbedded, parameters };
  if (isEmbedded)
    throw new TypeError(`"${typed.name}" is the raw body, so it cannot be embedded or have another beside it.`);
  return { kind: "raw", mediaType, isEmbedded, parameters };
}

const contentTypeHint = (type: string, expected: string) =>
  `${type ? `the Content-Type is ${shorten(type)}` : "there is no Content-Type"}, but this route reads ${expected}`;

const isBinary = (root: Node) =>
  alternatives(root).every(
    (node) => node.shape === "bytes" && !jsonSchemaOf({ node, meta: {} }, "input").contentEncoding,
  );

/** Whether the route's body is bytes, which are read raw unless they are sent as JSON. */
const isBytesBody = ({ parameters, isEmbedded }: BodyPlan) =>
  !isEmbedded && parameters.every(({ field }) => isBinary(field.node));

function jsonLoader(plan: BodyPlan, exact: boolean): (call: Call, bytes: Uint8Array) => unknown {
  const { parameters, mediaType } = plan;
  const holdsSecret = parameters.some(({ field }) => holds(field.node, (node) => node.isSecret));
  const acceptsBytes = isBytesBody(plan);
  return (call, bytes) => {
    const { type, charset } = parseContentType(call.exchange.incoming.header("content-type"));
    if (isJsonType(type)) return bodyJson(jsonText(bytes, charset), call, exact);
    if (acceptsBytes) return bytes;
    // As in FastAPI, it stays text. Any site can make a browser post text or a form, but not JSON.
    call.bodyHint = contentTypeHint(type, mediaType);
    call.hidesBody = holdsSecret;
    return bodyText(bytes, charset);
  };
}

function rawLoader({ parameters: [parameter] }: BodyPlan): (call: Call, bytes: Uint8Array) => unknown {
  if (isBytes((parameter as Parameter).field.node)) return (_, bytes) => bytes;
  return ({ exchange }, bytes) => bodyText(bytes, parseContentType(exchange.incoming.header("content-type")).charset);
}

function formLoader({ parameters, mediaType }: BodyPlan): (call: Call) => Promise<void> {
  const nodes = formNodes(parameters);
  const isJsonPart = (node: Node) =>
    isStructured(node) ? !isFile(node) : standardOutline(node).type === "object" && !needsMultipart(node);
  const bufferedKeys = new Set(
    nodes.filter(([, node]) => isBytes(node) || isJsonPart(node) || isJsonText(node)).map(([key]) => key),
  );
  // A model's file may have the same key as the model.
  for (const [key, node] of nodes) if (isFile(node)) bufferedKeys.delete(key);
  const requires = ({ field }: Parameter) =>
    isSpreadable(field.node)
      ? isRequired(field) && membersUnder(field.node).some((member) => isRequired(member.field))
      : isRequired(field);
  const wouldPassEmpty = !parameters.some(requires);
  return async (call) => {
    const { exchange } = call;
    const { type, charset } = parseContentType(exchange.incoming.header("content-type"));
    if (type === MULTIPART) {
      const { readMultipart } = await import("../../http/request/multipart.js");
      call.body = await readMultipart(exchange, bufferedKeys);
      return;
    }
    const bytes = await decodedBodyBytes(exchange);
    call.body = type === URL_ENCODED ? parseUrlEncoded(bytes, charset) : new Map();
    if (type === URL_ENCODED || bytes.length === 0) return;
    call.bodyHint = contentTypeHint(type, mediaType);
    // No field would be reported missing, and what the client sent would be silently lost.
    if (wouldPassEmpty) throw new HttpError(415, `The body cannot be read: ${call.bodyHint}`);
  };
}

/** The actions that read the body into `call.body`. */
export function bodyLoader(plan: BodyPlan): Action[] {
  if (plan.kind === "form") return [formLoader(plan)];
  const exact = plan.parameters.some(({ field }) => needsExactNumbers(field.node));
  const load = plan.kind === "json" ? jsonLoader(plan, exact) : rawLoader(plan);
  const acceptsBytes = isBytesBody(plan);
  const read: Action = ({ exchange }) => {
    const isRaw =
      plan.kind === "raw" ||
      (acceptsBytes && !isJsonType(parseContentType(exchange.incoming.header("content-type")).type));
    return isRaw ? exchange.body.bytes(exchange.limits) : decodedBodyBytes(exchange, exact);
  };
  const keep: Action = (call, bytes: Uint8Array) => {
    if (bytes.length > 0) call.body = load(call, bytes);
  };
  return [read, keep];
}
