import Ajv2020 from "ajv/dist/2020.js";
import fc from "fast-check";
import { App, t } from "typewell";
import { testClient } from "typewell/testing";
import { describe, expect, test } from "vitest";
import { LIBRARIES, PLANTED, sampleOf, schemaOf, trees } from "./arbitraries.js";

const SEEDED = { seed: Number(process.env.SEED ?? 20261), numRuns: Number(process.env.RUNS ?? 150) };
const SLOW = 120_000;

const asJson = (wire) => t.unknown().dumpJson(wire);

describe.each(LIBRARIES)("any schema of $name", (library) => {
  test("sends all that it declares, never a planted key, and what its document says", { timeout: SLOW }, async () => {
    const property = fc.asyncProperty(trees(library), async (tree) => {
      const response = schemaOf(library, tree);
      const app = new App({ title: "Filter" });
      app.get("/", { response }, () => sampleOf(library, tree, { isPlanted: true }));
      const text = await (await testClient(app).get("/")).text();
      await app.close();
      expect(text).not.toContain(PLANTED);
      expect(t.unknown().parseJson(text)).toEqual(sampleOf(library, tree, { isWire: true }));
      const document = t.lazy(() => response).jsonSchema({ mode: "output" });
      expect(JSON.stringify(document)).not.toContain("x-typewell");
      const fits = new Ajv2020({ strict: false, validateFormats: false }).compile(document);
      expect(fits(JSON.parse(text)), JSON.stringify(fits.errors)).toBe(true);
    });
    await fc.assert(property, SEEDED);
  });

  test("reads back what it sends, with its dates, bigints, sets and maps", { timeout: SLOW }, () => {
    // A pipe from `any` says nothing of its input.
    const property = fc.property(trees(library, ["piped"]), (tree) => {
      const schema = t.lazy(() => schemaOf(library, tree));
      expect(schema.parseJson(asJson(sampleOf(library, tree, { isWire: true })))).toEqual(sampleOf(library, tree));
    });
    fc.assert(property, SEEDED);
  });
});
