import { expect, test } from "vitest";
import { get, project } from "./project.js";

const MAIN = `import { App, HttpError, httpError } from "typewell";
class Locked extends httpError("locked", { status: 409 }) {}
const fail = (error) => () => { throw error; };
export const app = new App();
const mounted = new App();
app.get("/declared", { throws: [Locked] }, fail(new Locked()));
app.get("/described", { responses: { "4XX": {} } }, fail(new HttpError(404)));
app.get("/status-only", { throws: [409] }, fail(new Locked()));
mounted.get("/plain", fail(new HttpError(404)));
app.mount("/inner", mounted);
`;

test.each([
  [
    "dev --no-reload",
    [
      "GET /status-only threw Locked, which the OpenAPI document lacks. Add it to throws: [Locked]",
      "GET /plain threw 404, which the OpenAPI document lacks. Add it to throws: [404]",
    ],
  ],
  ["run", []],
])("only dev warns of an error that was not declared, and once (%s)", async (command, warnings) => {
  const server = await project({ "main.mjs": MAIN }).serve(`${command} main.mjs`);
  const paths = ["/declared", "/described", "/status-only", "/inner/plain", "/nothing"];
  const statuses = [];
  for (const path of [...paths, ...paths]) statuses.push((await get(server.url + path)).status);
  expect(statuses.slice(5)).toEqual([409, 404, 409, 404, 404]);
  const { stdout } = await server.stop();
  expect(stdout.match(/GET \S+ threw .*/g) ?? []).toEqual(warnings);
});
