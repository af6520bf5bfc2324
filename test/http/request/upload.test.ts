import { statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { t } from "typewell";
import { expect, test } from "vitest";
import { Spool, uploadAt } from "../../../src/http/request/upload.js";
import { folderWith } from "../../support/folder-with.js";

test("a file past 4 GiB has its true size, and never gives a part of itself for the whole", async () => {
  const path = join(folderWith({ sparse: "" }), "sparse");
  truncateSync(path, 2 ** 32 + 1000);
  const upload = await uploadAt(path, "video", "", new Set());
  expect([upload.size, t.file({ maxSize: 1e6 }).safeParse(upload).success]).toEqual([statSync(path).size, false]);
  const tail = await (async () => upload.slice(2 ** 32).size)().catch((error) => error.message);
  expect(`${tail}`).toMatch(/^1000$|Use its saveTo or its stream/);
});

test("a stream that was read only in part is closed with its request's files", async () => {
  const spool = new Spool(0);
  const reader = (await spool.store([Buffer.alloc(16 * 1024 * 1024)], "a", "")).stream().getReader();
  await reader.read();
  await spool.remove();
  await expect(reader.closed).rejects.toThrow("aborted");
});
