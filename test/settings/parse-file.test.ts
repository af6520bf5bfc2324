import { pathToFileURL } from "node:url";
import { model, parseFile, t } from "typewell";
import { expect, test } from "vitest";
import { errorOf } from "../models/issues-of.js";
import { fileWith, savedAs } from "./files.js";

class Shop extends model({ name: t.string(), id: t.bigint() }) {}
const json = '{\n  "name": "Café €",\n  "id": 9007199254740993\n}\n';
const shop = new Shop({ name: "Café €", id: 9007199254740993n });

test.each(savedAs(json))("a file saved with %s reads the same", (_, content) => {
  expect(parseFile(Shop, fileWith(content, "shop.json"))).toStrictEqual(shop);
});

test("a legacy code page is refused until it is named", () => {
  const path = pathToFileURL(fileWith(Buffer.from(json.replace("€", "\x80"), "latin1"), "shop.json"));
  expect(() => parseFile(Shop, path)).toThrow(/not valid UTF-8 text.*charset/);
  expect(parseFile(Shop, path, { charset: "Windows-1252" })).toEqual(shop);
  expect(() => parseFile(Shop, path, { charset: "klingon" })).toThrow('the charset "klingon" is not known');
});

test.each([
  ['{"name": 1, "id": 1}', /shop\.json\n {2}name: Input should be a valid string/],
  ['{\n  "name": "a",\n}', /shop\.json\n {2}Invalid JSON: .* at line 3 column 1/],
  ['{\n  "name": "a",\n  "id": NaN\n}', /Invalid JSON: Unexpected token 'N' at line 3 column 9/],
  ['{\n"a": x}', /Unexpected token 'x' at line 2 column 6/],
  ["", /shop\.json\n {2}Invalid JSON: Unexpected end/],
])("an error names the file and the place: %j", (content, message) => {
  expect(errorOf(() => parseFile(Shop, fileWith(content, "shop.json"))).message).toMatch(message);
});
