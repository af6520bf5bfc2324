import { fileURLToPath } from "node:url";
import { test } from "vitest";
import { expectReadableErrors } from "../support/type-errors.js";

const tsc = fileURLToPath(new URL("../../node_modules/.bin/tsc", import.meta.url));

test("a common mistake gives a short type error that says where it is", () => expectReadableErrors(tsc), 120_000);
