import type { Context } from "../context.js";

/** Where an unexpected error happened, for `app.onFailure`. */
export interface FailureInfo {
  /** `"handler"` covers a route's dependencies too, up to their `yield`. After it they are `"cleanup"`. */
  readonly source: "handler" | "middleware" | "stream" | "websocket" | "cleanup" | "background" | "task";
  /** The request's context. For a queued task, it is that of an empty request, whose `log` names the task. */
  readonly ctx: Context;
  /** For a queued task. Each failed attempt is reported. */
  readonly task?: { readonly name: string; readonly id: string; readonly attempt: number; readonly willRetry: boolean };
}

export type FailureSource = FailureInfo["source"];

export type FailureHook = (error: unknown, info: FailureInfo) => unknown;
