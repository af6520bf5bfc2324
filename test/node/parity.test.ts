import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { toNodeHandler } from "typewell/node";
import { expect, test } from "vitest";
import { app } from "../../examples/tour/main.js";
import { host } from "./support.js";

const inParity = (name) => fileURLToPath(new URL(`../parity/${name}`, import.meta.url));

test.each(["http-cases.json", "http-cases-more.json"])(
  "through toNodeHandler, the tour responds as FastAPI does in %s",
  async (file) => {
    const { port } = await host(toNodeHandler(app), app);
    const report = await new Promise((resolve) => {
      const args = [inParity("replay-http.mjs"), `${port}`, "--cases", inParity(file)];
      execFile(process.execPath, args, (_, printed) => resolve(printed));
    });
    expect(report).toContain(`\n${JSON.parse(readFileSync(inParity(file), "utf8")).length} passed, 0 failed`);
  },
);
