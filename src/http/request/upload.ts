import { createReadStream, openAsBlob, type ReadStream, rmSync } from "node:fs";
import { copyFile, type FileHandle, mkdtemp, open, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import type { UploadFile } from "../../models/kinds/scalars/file.js";
import { isWorkers, requireFileSystem } from "../../platform/workers.js";
import { baseNameOf, relativePathOf } from "./part-headers.js";

class Upload extends File {
  readonly #filename: string;

  /** `filename` is what the client sent, folders included. */
  constructor(content: Blob | Buffer, filename: string, type: string) {
    super([content], baseNameOf(filename), { type });
    this.#filename = filename;
  }

  get relativePath(): string {
    return relativePathOf(this.#filename);
  }
}

class InMemory extends Upload implements UploadFile {
  async saveTo(path: string | URL): Promise<void> {
    requireFileSystem("saveTo", "Store the file's stream() in a bucket, such as R2.");
    await writeFile(path, new Uint8Array(await this.arrayBuffer()));
  }
}

class OnDisk extends Upload implements UploadFile {
  readonly #path: string;
  readonly #streams: Set<ReadStream>;

  constructor(content: Blob, filename: string, type: string, path: string, streams: Set<ReadStream>) {
    super(content, filename, type);
    this.#path = path;
    this.#streams = streams;
  }

  saveTo(path: string | URL): Promise<void> {
    return copyFile(this.#path, path);
  }

  // Node 20 reads a file-backed blob to its end, however slowly its stream is consumed.
  override stream(): ReturnType<File["stream"]> {
    const stream = createReadStream(this.#path);
    this.#streams.add(stream.once("close", () => this.#streams.delete(stream)));
    return Readable.toWeb(stream);
  }
}

function tooLargeForBlob(): never {
  throw new RangeError("This Node cannot hold a file of 4 GiB or more as a Blob. Use its saveTo or its stream.");
}

/** A file on disk as an upload. The streams that are opened on it are kept in `streams` until they close. */
export async function uploadAt(
  path: string,
  filename: string,
  type: string,
  streams: Set<ReadStream>,
): Promise<UploadFile> {
  const [blob, { size }] = await Promise.all([openAsBlob(path), stat(path)]);
  const upload = new OnDisk(blob, filename, type, path, streams);
  if (blob.size === size) return upload;
  // Node 20 counts a blob's bytes in 32 bits, and would give only the remainder of them.
  const unsupported = { value: tooLargeForBlob };
  return Object.defineProperties(upload, {
    size: { value: size },
    slice: unsupported,
    arrayBuffer: unsupported,
    text: unsupported,
    bytes: unsupported,
  });
}

const folders = new Set<string>();

/** A request that a shutdown aborts may never reach its cleanup. */
function removeLeftovers(): void {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
}

async function makeFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "typewell-"));
  if (folders.size === 0) process.on("exit", removeLeftovers);
  folders.add(folder);
  return folder;
}

async function removeFolder(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true });
  if (folders.delete(folder) && folders.size === 0) process.off("exit", removeLeftovers);
}

/** Holds one request's files: in memory up to a limit that they share, and then in a private folder. */
export class Spool {
  private folder: Promise<string> | undefined;
  private count = 0;
  private readonly streams = new Set<ReadStream>();

  constructor(private memoryLeft: number) {
    // The temporary folder of Workers is in memory too, so it would only add a copy.
    if (isWorkers()) this.memoryLeft = Infinity;
  }

  async store(chunks: AsyncIterable<Uint8Array>, filename: string, type: string): Promise<UploadFile> {
    const buffered: Uint8Array[] = [];
    let path: string | undefined;
    let file: FileHandle | undefined;
    try {
      for await (const chunk of chunks) {
        if (!file && chunk.length <= this.memoryLeft) {
          this.memoryLeft -= chunk.length;
          buffered.push(chunk);
          continue;
        }
        if (!file) {
          this.folder ??= makeFolder();
          path = join(await this.folder, `${this.count++}`);
          file = await open(path, "wx");
          await file.appendFile(Buffer.concat(buffered.splice(0)));
        }
        await file.appendFile(chunk);
      }
    } finally {
      await file?.close();
    }
    return path ? uploadAt(path, filename, type, this.streams) : new InMemory(Buffer.concat(buffered), filename, type);
  }

  async remove(): Promise<void> {
    // One that was read only in part would keep its file on the disk.
    for (const stream of this.streams) stream.destroy();
    if (this.folder) await removeFolder(await this.folder);
  }
}
