import { scalar } from "../../compiler/scalar.js";
import { issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import type { JsonSchema, Schema, SchemaOptions, WithAliasList } from "../../types.js";

/** An uploaded file: a standard `File`, on disk when it is large. It can be read until its request is over. */
export interface UploadFile extends File {
  /**
   * The name with its folders, as a folder upload sends it: `trip/may/1.jpg`. It has no root and no `..`, so it stays
   * inside the folder that it is joined to. Every upload has it, and a `File` of your own making does not.
   */
  readonly relativePath?: string;
  /** Writes the file to `path`. The client chose `name`, so do not build a path from it unchecked. */
  saveTo(path: string | URL): Promise<void>;
}

/** The options of `t.file`. */
export interface FileOptions extends SchemaOptions {
  /** In bytes. */
  maxSize?: number;
  /** The media types that the client may declare, such as `application/pdf` or `image/*`. */
  types?: readonly string[];
}

const NOT_A_FILE = issueType<{ error: string }>("value_error", ({ error }) => `Value error, ${error}`);
const TOO_LARGE = issueType<{ max_size: number }>(
  "file_too_large",
  (ctx) => `File should have at most ${ctx.max_size} bytes`,
);
const WRONG_TYPE = issueType<{ expected: string }>("file_type", ({ expected }) => `File type should be ${expected}`);

function isOfType(file: File, pattern: string): boolean {
  const type = file.type.split(";")[0]?.trim() ?? "";
  return pattern === "*/*" || (pattern.endsWith("/*") ? type.startsWith(pattern.slice(0, -1)) : type === pattern);
}

/** The schema of a list's items where each is an upload. Swagger UI shows a file picker only for this format. */
export const asUploads = (items: JsonSchema): JsonSchema => ({ format: "binary", ...items });

/**
 * A file in a multipart form. A dump holds its name.
 *
 * @example
 * const photo = t.file({ maxSize: 5_000_000, types: ["image/png"] });
 * app.put("/avatar", { params: { photo } }, ({ photo }) => photo.saveTo("uploads/avatar.png"));
 */
export function file(options: WithAliasList<FileOptions> = {}): Schema<UploadFile> {
  checkSchemaOptions("file", options, "maxSize types");
  const { maxSize = Infinity } = options;
  const types = options.types?.map((type) => type.toLowerCase());
  return scalar<UploadFile>(options, {
    shape: "file",
    label: "file",
    parser:
      ({ source }) =>
      (input, run) => {
        if (!(input instanceof File)) {
          const received = typeof input === "string" ? "<class 'str'>" : typeof input;
          return run.fail(NOT_A_FILE, input, { error: `Expected UploadFile, received: ${received}` });
        }
        // Only the name is written, so the limits on an upload do not apply.
        if (source === "decoded") return input as UploadFile;
        if (input.size > maxSize) return run.fail(TOO_LARGE, null, { max_size: maxSize });
        if (types?.some((type) => isOfType(input, type)) !== false) return input as UploadFile;
        return run.fail(WRONG_TYPE, null, { expected: types.join(" or ") });
      },
    write: (value, out) => out.string(value.name),
    describe: (direction) => ({
      type: "string",
      contentMediaType:
        direction === "output" ? undefined : types?.length === 1 ? types[0] : "application/octet-stream",
    }),
  });
}
