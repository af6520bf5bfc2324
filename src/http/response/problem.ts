import { phraseOf } from "../status.js";
import { reply } from "./builders.js";
import type { Reply } from "./reply.js";

export const PROBLEM_TYPE = "application/problem+json";

/** Problem details (RFC 9457). */
export function problem(status: number, members: object): Reply {
  const body = { type: "about:blank", title: phraseOf(status), ...members, status };
  return reply.json(body, { status, mediaType: PROBLEM_TYPE });
}

/** An error that the framework sends without an `HttpError`: plain text as in Starlette, or a problem. */
export const plainError = (app: { readonly usesProblems: boolean }, status: number, detail: string): Reply =>
  app.usesProblems ? problem(status, { detail }) : reply.text(detail, { status, mediaType: "text/plain" });
