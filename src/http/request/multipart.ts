import { once } from "node:events";
import type { Readable } from "node:stream";
import { Dicer } from "@fastify/busboy";
import { HttpError } from "../errors.js";
import type { Exchange } from "../exchange.js";
import { parseContentType } from "../headers.js";
import { tooLarge } from "../limits.js";
import { addPair } from "../pairs.js";
import { bodyText } from "./body.js";
import { feedDecodedBody } from "./content-encoding.js";
import type { Form, FormValue } from "./form.js";
import { headerParameters, parseDisposition } from "./part-headers.js";
import { Spool } from "./upload.js";

const malformed = (reason: string) => new HttpError(400, `The multipart body is malformed: ${reason}`);

type Part = [name: string, value: FormValue];

/** Makes the function that reads each part of one request. A file under a `buffered` name is given as bytes. */
function partReader(
  { limits, afterResponse }: Exchange,
  buffered: ReadonlySet<string>,
): (part: Readable) => Promise<Part> {
  const spool = new Spool(limits.multipartMemory);
  afterResponse.addCleanup(() => spool.remove());
  let inMemory = 0;
  return async (part) => {
    let headers: Record<string, string[] | undefined> = {};
    part.once("header", (parsed) => {
      headers = parsed;
    });
    await Promise.race([once(part, "readable"), once(part, "close")]);
    const { name, filename } = parseDisposition(headers["content-disposition"]?.[0]) ?? {};
    if (name === undefined) throw malformed("a part has no Content-Disposition with a name");
    const declared = headers["content-type"]?.[0]?.trim() ?? "";
    const { type, charset } = parseContentType(declared);
    if (filename !== undefined && !buffered.has(name)) {
      // A `File` has no type at all if it is given one that is not plain ASCII.
      const file = await spool.store(part, filename, (/[^ -~]/.test(declared) ? type : declared) || "text/plain");
      // A browser sends this for a file input that was left empty.
      return [name, file.name === "" && file.size === 0 ? "" : file];
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of part) {
      inMemory += chunk.length;
      if (inMemory > limits.bodySize) throw tooLarge("What the form holds in memory", limits, "bodySize");
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    return [name, buffered.has(name) && (filename || bytes.length > 0) ? bytes : bodyText(bytes, charset, [name])];
  };
}

/**
 * Reads a multipart body. It uses busboy's lower layer, which only splits the parts: the upper one silently skips a
 * part that it cannot read, and decodes text lossily.
 */
export async function readMultipart(exchange: Exchange, buffered: ReadonlySet<string>): Promise<Form> {
  const { limits } = exchange;
  const boundary = headerParameters(exchange.incoming.header("content-type") ?? "").get("boundary");
  if (!boundary || boundary.length > 200) throw malformed("its Content-Type has no boundary of 1 to 200 characters");
  const parser = new Dicer({ boundary });
  const readPart = partReader(exchange, buffered);
  const streams: Readable[] = [];
  const parts: Promise<Part>[] = [];
  let failure: unknown;
  try {
    await new Promise<void>((resolve, reject) => {
      const fail = (error: unknown) => {
        failure ??= error;
        reject(failure);
      };
      const onTruncated = () => fail(malformed("it ends before its closing boundary"));
      parser.on("error", onTruncated).on("part", (part: Readable) => {
        // The parser reports truncation itself, and a reader that stops early has its own error to report.
        part.on("error", () => {});
        if (parts.length >= limits.multipartParts) fail(tooLarge("The form", limits, "multipartParts", "parts"));
        if (failure) return;
        const read = readPart(part);
        read.catch(fail);
        streams.push(part);
        parts.push(read);
      });
      let isFinished = false;
      const finished = new Promise<void>((done) => parser.on("finish", done)).then(() => {
        isFinished = true;
      });
      let isEmpty = true;
      const write = (chunk: Uint8Array) => {
        if (failure) throw failure;
        isEmpty &&= chunk.length === 0;
        // What follows the closing boundary is an epilogue, and means nothing.
        return isFinished || !parser.writable ? undefined : new Promise((written) => parser.write(chunk, written));
      };
      feedDecodedBody(exchange, "multipartSize", write)
        .then(() => {
          // For a form without fields, some clients send no bytes at all, not even the closing boundary.
          if (isEmpty) return undefined;
          if (parser.writable) parser.end();
          return finished;
        })
        .then(resolve, fail);
    });
    const form: Form = new Map();
    for (const [name, value] of await Promise.all(parts)) addPair(form, name, value);
    return form;
  } catch (error) {
    // No file may still be open, or about to be made, when the folder is removed.
    for (const stream of streams) stream.destroy();
    await Promise.allSettled(parts);
    throw error;
  }
}
