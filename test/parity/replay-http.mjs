#!/usr/bin/env node
// Sends recorded requests to a server on this machine and compares its answers.
//   replay-http.mjs PORT [--cases FILE] [--topics a,b] [--record]
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { difference, report } from "./compare.mjs";

const COMPARED = /^(content-type|allow|location|www-authenticate|set-cookie|content-range|access-control-|x-)/;
const {
  values: options,
  positionals: [port],
} = parseArgs({
  allowPositionals: true,
  options: { cases: { type: "string" }, topics: { type: "string" }, record: { type: "boolean" } },
});
const file = options.cases ?? new URL("http-cases.json", import.meta.url);
const cases = JSON.parse(readFileSync(file, "utf8"));
const captured = {};

function send({ method, path, headers = [], body: text, gzip }) {
  const body = gzip ? gzipSync(text) : text;
  const filled = headers.flat().map((text) => text.replace(/\{\{(\w+)\}\}/, (_, name) => captured[name]));
  const length = body === undefined && method === "GET" ? [] : ["content-length", `${Buffer.byteLength(body ?? "")}`];
  const target = { host: "127.0.0.1", port, method, path, agent: false, signal: AbortSignal.timeout(5000) };
  return new Promise((resolve, reject) => {
    request({ ...target, headers: ["host", "tour.test", ...filled, ...length] }, async (response) => {
      const chunks = await response.toArray().catch(reject);
      if (chunks) resolve({ status: response.statusCode, headers: response.headers, text: `${Buffer.concat(chunks)}` });
    })
      .on("error", reject)
      .end(body);
  });
}

// Spellings of a header that mean the same thing.
function normalHeader(name, value) {
  const list = (separator) =>
    `${value}`
      .toLowerCase()
      .split(separator)
      .map((part) => part.trim())
      .sort();
  if (name === "content-type") return value.split(";")[0];
  if (name === "location") return value.replace("http://tour.test", "");
  if (name === "x-process-time") return "present";
  if (name === "set-cookie") return list(";").join("; ");
  if (name === "allow" || name.startsWith("access-control-"))
    return list(",")
      .filter((part) => part !== "head")
      .join(", ");
  return value;
}

function normalBody(type, text) {
  const records = text.split("\n").filter(Boolean);
  if (type === "application/json") return JSON.parse(text);
  if (type === "application/jsonl") return records.map((line) => JSON.parse(line));
  if (type === "text/event-stream")
    return records.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice(5)));
  return text.trim();
}

async function answerTo(testCase) {
  await sleep(testCase.waitMs ?? 0);
  const { status, headers, text } = await send(testCase.request);
  const skipped = testCase.skipHeaders ?? [];
  const kept = Object.entries(headers).filter(([name]) => COMPARED.test(name) && !skipped.includes(name));
  const answer = {
    status,
    headers: Object.fromEntries(kept.map(([name, value]) => [name, normalHeader(name, value)])),
  };
  if (testCase.topic !== "app" || status === 500) delete answer.headers["x-process-time"];
  if (!testCase.request.headers?.some(([name]) => name === "origin")) {
    for (const name of Object.keys(answer.headers)) if (name.startsWith("access-control-")) delete answer.headers[name];
  }
  if (text === "" || testCase.skipBody) delete answer.headers["content-type"];
  else answer.body = normalBody(answer.headers["content-type"], text);
  if (testCase.captureToken) {
    captured[testCase.captureToken] = answer.body.access_token;
    answer.body.access_token = typeof answer.body.access_token;
  }
  return answer;
}

// An answer may carry more headers than the recorded one, but no more CORS permissions.
function problemWith(expected, answer) {
  const matters = ([name]) => name in expected.headers || name === "access-control-allow-origin";
  return difference(expected, {
    ...answer,
    headers: Object.fromEntries(Object.entries(answer.headers).filter(matters)),
  });
}

const results = [];
for (const testCase of cases) {
  if (options.topics && !options.topics.split(",").includes(testCase.topic)) continue;
  const { method, path, body } = testCase.request;
  const name = `${method} ${path} ${body?.slice(0, 100).replaceAll("\r\n", " ") ?? ""}`;
  try {
    const answer = await answerTo(testCase);
    if (options.record) testCase.expect = answer;
    results.push({ topic: testCase.topic, name, problem: problemWith(testCase.expect, answer) });
  } catch (error) {
    results.push({ topic: testCase.topic, name, problem: `${error}` });
  }
}
if (options.record) writeFileSync(file, `[\n${cases.map((testCase) => JSON.stringify(testCase)).join(",\n")}\n]\n`);
process.exitCode = report(results);
