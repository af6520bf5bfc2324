// How much a 500 MB upload, and a 500 MB download to a slow reader, raise the server's memory.
import { equal } from "node:assert/strict";
import { once } from "node:events";
import { createReadStream, truncateSync, writeFileSync } from "node:fs";
import { get, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { here, scratch, startServer } from "./support/processes.mjs";
import { table } from "./support/report.mjs";

const SIZE = 500_000_000;
const FILE = join(scratch, "large.bin");
writeFileSync(FILE, "");
truncateSync(FILE, SIZE);

async function upload(url) {
  const outgoing = request(`${url}/upload`, {
    method: "POST",
    headers: { "content-type": "multipart/form-data; boundary=frontier" },
  });
  const responded = once(outgoing, "response");
  await pipeline(async function* () {
    yield '--frontier\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n';
    yield* createReadStream(FILE);
    yield "\r\n--frontier--\r\n";
  }, outgoing);
  return Number(await text((await responded)[0]));
}

/** Reads nothing for three seconds, and then about 50 MB a second. */
async function download(url) {
  const [response] = await once(get(url), "response");
  await sleep(3000);
  let size = 0;
  for await (const chunk of response) {
    if (Math.floor((size + chunk.length) / 1e6) > Math.floor(size / 1e6)) await sleep(20);
    size += chunk.length;
  }
  return size;
}

const transfers = {
  "upload, read back by the handler": upload,
  "download of a file": (url) => download(`${url}/file`),
  "download from a generator": (url) => download(`${url}/generated?size=${SIZE}`),
};
const rows = [];
for (const [name, transfer] of Object.entries(transfers)) {
  const server = await startServer([process.execPath, here("servers/transfer.mjs")], { FILE });
  const before = server.memory();
  equal(await transfer(server.url), SIZE);
  rows.push([name, before.toFixed(0), (((server.peakMemory() - before) * 2 ** 20) / 1e6).toFixed(0)]);
  await server.stop();
}
table("Resident memory during a transfer of 500 MB", ["transfer", "MiB before", "MB gained at the peak"], rows);
