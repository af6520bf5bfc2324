import type { Readable } from "node:stream";
import { Busboy, type BusboyInstance } from "@fastify/busboy";
import { bodyText } from "./body.js";
import { HttpError } from "./errors.js";
import type { Exchange } from "./exchange.js";
import type { Form, FormValue } from "./form.js";
import { tooLarge } from "./limits.js";
import { Spool } from "./upload.js";
import { addPair } from "./url.js";

const malformed = (cause: unknown) =>
  new HttpError(400, `The multipart body is malformed: ${(cause as Error).message.replace("Multipart: ", "")}`);

function parserFor(contentType: string, parts: number): BusboyInstance {
  try {
    // Every part is taken as bytes, since the library would decode text lossily.
    return new Busboy({ headers: { "content-type": contentType }, limits: { parts }, isPartAFile: () => true });
  } catch (cause) {
    throw malformed(cause);
  }
}

/** Reads a multipart body. A file under one of the `buffered` names is given as bytes. */
export async function readMultipart(exchange: Exchange, buffered: ReadonlySet<string>): Promise<Form> {
  const { limits } = exchange;
  const parser = parserFor(exchange.incoming.header("content-type") as string, limits.multipartParts);
  const spool = new Spool(limits.multipartMemory);
  exchange.afterwards.cleanups.push(() => spool.remove());
  let inMemory = 0;

  async function readPart(
    name: string,
    part: Readable,
    filename: string | undefined,
    type: string,
  ): Promise<FormValue> {
    if (filename !== undefined && !buffered.has(name)) {
      const file = await spool.store(part, filename, type);
      // A browser sends this for a file input that was left alone.
      return filename === "" && file.size === 0 ? "" : file;
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of part) {
      inMemory += chunk.length;
      if (inMemory > limits.bodySize) throw tooLarge("The text of the form", limits, "bodySize");
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    return buffered.has(name) && (filename || bytes.length > 0) ? bytes : bodyText(bytes, undefined, [name]);
  }

  const streams: Readable[] = [];
  const parts: Promise<[string, FormValue]>[] = [];
  try {
    await new Promise<void>((resolve, reject) => {
      let failure: unknown;
      const fail = (error: unknown) => {
        failure ??= error;
        reject(error);
      };
      parser.on("file", (name, part, filename, _encoding, type) => {
        part.on("error", (cause) => fail(malformed(cause)));
        if (failure) return;
        const read = readPart(name ?? "", part, filename, type).then((value): [string, FormValue] => [
          name ?? "",
          value,
        ]);
        read.catch(fail);
        streams.push(part);
        parts.push(read);
      });
      parser.on("partsLimit", () => fail(tooLarge("The form", limits, "multipartParts", "parts")));
      parser.on("error", (cause) => fail(malformed(cause)));
      const finished = new Promise<void>((done) => parser.on("finish", done));
      const write = (chunk: Uint8Array) => {
        if (failure) throw failure;
        return new Promise((written) => parser.write(chunk, written));
      };
      exchange
        .feedBody("multipartSize", write)
        .then(() => parser.end())
        .then(() => finished)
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
