import { createReadStream, openAsBlob } from "node:fs";
import { copyFile, type FileHandle, mkdtemp, open, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import type { UploadFile } from "../models/kinds/file.js";

class Upload extends File implements UploadFile {
  readonly #path: string | undefined;

  constructor(content: Blob | Uint8Array, name: string, type: string, path?: string) {
    super([content], name, { type });
    this.#path = path;
  }

  async saveTo(path: string | URL): Promise<void> {
    await (this.#path ? copyFile(this.#path, path) : writeFile(path, new Uint8Array(await this.arrayBuffer())));
  }

  // Node 20 reads a file-backed blob to its end, however slowly its stream is consumed.
  override stream(): ReturnType<File["stream"]> {
    return this.#path ? Readable.toWeb(createReadStream(this.#path)) : super.stream();
  }
}

/** Holds one request's files: in memory up to an allowance that they share, and then in a private folder. */
export class Spool {
  private folder: Promise<string> | undefined;
  private count = 0;

  constructor(private allowance: number) {}

  async store(chunks: AsyncIterable<Uint8Array>, name: string, type: string): Promise<UploadFile> {
    const held: Uint8Array[] = [];
    let path: string | undefined;
    let file: FileHandle | undefined;
    try {
      for await (const chunk of chunks) {
        if (!file && chunk.length <= this.allowance) {
          this.allowance -= chunk.length;
          held.push(chunk);
          continue;
        }
        if (!file) {
          this.folder ??= mkdtemp(join(tmpdir(), "typewell-"));
          path = join(await this.folder, `${this.count++}`);
          file = await open(path, "wx");
          await file.appendFile(Buffer.concat(held.splice(0)));
        }
        await file.appendFile(chunk);
      }
    } finally {
      await file?.close();
    }
    return new Upload(path ? await openAsBlob(path) : Buffer.concat(held), name, type, path);
  }

  async remove(): Promise<void> {
    if (this.folder) await rm(await this.folder, { recursive: true, force: true });
  }
}
