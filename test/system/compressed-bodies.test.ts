import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { constants, createBrotliCompress, createDeflate, createGzip } from "node:zlib";
import { expect, test } from "vitest";
import { appWith, get, json, project } from "./project.js";

const MiB = 1024 * 1024;
const MAIN = appWith(`import { t } from "typewell";
app.post("/json", { params: { note: t.object({ text: t.string() }) } }, ({ note }) => note);
app.post("/file", { params: { file: t.file() }, limits: { multipartSize: 20 * ${MiB} } }, ({ file }) => file.size);
app.get("/peak", () => process.resourceUsage().maxRSS * 1024);`);
const PART = '--B\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n';

test.each([
  ["gzip", () => createGzip({ level: 1 })],
  ["deflate", () => createDeflate({ level: 1 })],
  ["br", () => createBrotliCompress({ params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })],
])("%s that would grow to 512 MiB is a 413 under a heap of 48 MiB", async (encoding, compressor) => {
  const body = await buffer(Readable.from([PART, ...Array(512).fill(Buffer.alloc(MiB))]).pipe(compressor()));
  const { url } = await project({ "main.js": MAIN }).serve("run", { NODE_OPTIONS: "--max-old-space-size=48" });
  const before = await json(`${url}/peak`);
  for (const [path, type] of [
    ["/json", "application/json"],
    ["/file", "multipart/form-data; boundary=B"],
  ]) {
    const headers = { "content-type": type, "content-encoding": encoding };
    expect(await get(url + path, { method: "POST", headers, body })).toMatchObject({
      status: 413,
      body: expect.stringContaining("The decompressed body is over the limit"),
    });
  }
  // Buffers are outside the heap, so its cap alone would prove little.
  expect((await json(`${url}/peak`)) - before).toBeLessThan(128 * MiB);
});
