#!/usr/bin/env node
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { register } from "tsx/esm/api";
import { serve } from "../server/serve.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { port: { type: "string", default: "8000" } },
});
const [command, file] = positionals;
if (command !== "run" || !file) throw new Error("Usage: typewell run FILE [--port N]");
register({ tsconfig: false });
const loaded = await import(pathToFileURL(resolve(file)).href);
const { url } = await serve(loaded.app ?? loaded.default, { port: Number(values.port) });
console.log(`Serving at ${url}, with the docs at ${url}/docs`);
