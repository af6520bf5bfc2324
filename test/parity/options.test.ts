import { readFileSync } from "node:fs";
import { App, model, Router, settings, t } from "typewell";
import { needsRehash, verifyPassword } from "typewell/security";
import { templates } from "typewell/templates";
import { testClient } from "typewell/testing";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith } from "../support/folder-with.js";

const cases = JSON.parse(readFileSync(new URL("option-cases.json", import.meta.url), "utf8"));

afterEach(() => vi.unstubAllEnvs());

/** The twins of the functions in record_options.py. */
const twins = {
  operation_id([prefix, tags, name]) {
    const app = new App({ operationId: (route) => `${route.tags[0]}-${route.name}-${route.path}` });
    const router = new Router({ tags });
    router.get("/{key:path}", { name, tags: ["own"] }, () => {});
    app.include(router, { prefix });
    return Object.values(app.openapi().paths)[0].get.operationId;
  },

  async swagger_ui([swaggerUi]) {
    const page = await (await testClient(new App({ swaggerUi })).get("/docs")).text();
    return JSON.parse(/id="config">(.*?)<\/script>/.exec(page)[1]);
  },

  async test_client([shared, own]) {
    const app = new App();
    app.get("/", (_, { request }) => new Map([...request.headers].filter(([name]) => name.startsWith("x-"))));
    return (await testClient(app, { headers: shared }).get("/", { headers: own })).json();
  },

  ignore_empty([value, ignoreEmpty]) {
    vi.stubEnv("PARITY_NAME", value);
    return settings(model({ parityName: t.string().default("default") }), { ignoreEmpty }).parityName;
  },

  render_text: ([name, source, values]) => templates(folderWith({ [name]: source })).renderText(name, values),

  async verify_password([, attempt], { hash }) {
    const isValid = await verifyPassword(attempt, hash);
    return { hash, isValid, isReplaced: isValid && needsRehash(hash) };
  },
};

test.each(cases)("$run with $args does what the original does", async ({ run, args, expect: recorded }) => {
  expect(await twins[run](args, recorded)).toEqual(recorded);
});
