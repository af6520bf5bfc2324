import { type Parser, parseOrKeep } from "./call.js";
import type { BodyReader } from "./request.js";

/** Safari cannot iterate a `ReadableStream`, so this uses its reader. */
export async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
  const reader = response.body?.getReader();
  if (!reader) return;
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) yield chunk.value;
  } finally {
    // Leaving the loop early closes the connection. A stream that has failed rejects again here.
    await reader.cancel().catch(() => {});
  }
}

/** A character, or a CRLF, may be split between two chunks. */
export async function* linesOf(response: Response): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let pending = "";
  let isAfterCr = false;
  for await (const chunk of chunksOf(response)) {
    const text = decoder.decode(chunk, { stream: true });
    if (text === "") continue;
    const lines = (isAfterCr ? text.replace(/^\n/, "") : text).split(/\r\n|\r|\n/);
    isAfterCr = text.endsWith("\r");
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? "";
    yield* lines;
  }
  if (pending !== "") yield pending;
}

export function jsonLinesReader(parse: Parser = JSON.parse): BodyReader {
  return async function* (response) {
    for await (const line of linesOf(response)) if (line.trim() !== "") yield parse(line);
  };
}

/** For a generator with no `response`, which may yield JSON values or bytes. */
export function readAnyStream(response: Response): unknown {
  return /json/i.test(response.headers.get("content-type") ?? "") ? jsonLinesReader()(response) : chunksOf(response);
}

/** A server-sent event. */
export interface ApiEvent<Data> {
  data: Data;
  /** Its name: `"message"` where the server gave none. */
  event: string;
  /** The last id that the server sent. To resume, pass it as the header `last-event-id`. */
  id: string | undefined;
}

export function eventReader(parse: Parser = JSON.parse): BodyReader {
  return async function* (response): AsyncGenerator<ApiEvent<unknown>> {
    let data: string[] = [];
    let event = "";
    let id: string | undefined;
    for await (const line of linesOf(response)) {
      const [, field, value = ""] = /^([^:]*):? ?(.*)$/s.exec(line) ?? [];
      if (field === "data") data.push(value);
      else if (field === "event") event = value;
      else if (field === "id") id = value;
      else if (line === "") {
        if (data.length > 0) yield { data: parseOrKeep(data.join("\n"), parse), event: event || "message", id };
        data = [];
        event = "";
      }
    }
  };
}
