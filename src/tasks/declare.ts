import { isRequired } from "../models/compiler/node.js";
import { unknown } from "../models/kinds/scalars/unknown.js";
import { checkOptions } from "../models/options.js";
import { fieldOf } from "../models/schema.js";
import type { Entries } from "../models/values.js";
import { useOf } from "../routing/dependencies/dependency.js";
import { buildGraph, parametersOf } from "../routing/dependencies/dependency-graph.js";
import { checkedCount, checkedName, checkedSeconds } from "./options.js";
import { type CheckedSchedule, checkedSchedule } from "./schedules/cron.js";
import { Codec } from "./serialization/codec.js";
import type { TaskContext, TaskOptions, TaskParams } from "./types.js";

export type Handler = (args: Entries, ctx: TaskContext) => unknown;

/** A task's declaration, checked. */
export interface TaskDefinition {
  readonly name: string;
  readonly handler: Handler;
  readonly params: TaskParams;
  readonly payload: Codec;
  readonly hasPayload: boolean;
  readonly result: Codec;
  readonly hasResult: boolean;
  readonly retries: number;
  readonly backoff: number;
  readonly retryIf: (error: unknown) => boolean;
  readonly schedule: CheckedSchedule | undefined;
  readonly timeout: number | undefined;
}

function checkedParams(params: TaskParams): TaskParams {
  if (Object.hasOwn(params, "payload"))
    throw new TypeError('"payload" is an option of its own. Move it out of params.');
  for (const [name, value] of Object.entries(params)) useOf(value, `The parameter "${name}"`);
  // An object's fields may all have defaults, so only a single value is sure to be missed.
  const needed = parametersOf(buildGraph([], params, [], new Map())).find(
    ({ field, place }) => isRequired(field) && (place === "body" || !field.node.members),
  );
  if (!needed) return params;
  throw new TypeError(
    `A dependency reads "${needed.name}" from the request, and a task has none. Put the value in the payload, or give it a default.`,
  );
}

export function defineTask(name: string, options: TaskOptions, handler: Handler): TaskDefinition {
  checkedName(name, "task");
  const { payload, params = {}, result, retries = 0, backoff = 1, retryIf = () => true, schedule, timeout } = options;
  const codecOf = (schema: unknown, role: "payload" | "result") =>
    new Codec(fieldOf(schema ?? unknown().optional(), `The ${role}`), role, name);
  try {
    checkOptions("task", options, "payload params result retries backoff retryIf schedule timeout");
    if (typeof handler !== "function") throw new TypeError("It has no handler. Write task(name, options?, handler).");
    if (schedule && payload !== undefined && isRequired(fieldOf(payload, "The payload")))
      throw new TypeError("It has a schedule, and a tick has no payload. Give the payload a default, or remove it.");
    return {
      name,
      handler,
      params: checkedParams(params),
      payload: codecOf(payload, "payload"),
      hasPayload: payload !== undefined,
      result: codecOf(result, "result"),
      hasResult: result !== undefined,
      retries: checkedCount(retries, "retries", 0),
      backoff: checkedSeconds(backoff, "backoff"),
      retryIf,
      schedule: schedule == null ? undefined : checkedSchedule(schedule),
      timeout: timeout === undefined ? undefined : checkedSeconds(timeout, "timeout", 0.001),
    };
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new TypeError(`The task "${name}": ${error.message}`, { cause: error });
  }
}
