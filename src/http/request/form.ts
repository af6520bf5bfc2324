import type { UploadFile } from "../../models/kinds/scalars/file.js";
import type { Pairs } from "../pairs.js";
import { parsePairs } from "../url.js";
import { bodyText } from "./body.js";

export type FormValue = string | UploadFile | Uint8Array;
export type Form = Pairs<FormValue>;

export const URL_ENCODED = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";

export function parseUrlEncoded(bytes: Uint8Array, charset: string | undefined): Form {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  if (charset === undefined || charset === "utf-8") return parsePairs(text.replace(/^\xef\xbb\xbf/, ""), "body");
  return parsePairs(text, "body", { decode: (escaped) => bodyText(escaped, charset) });
}
