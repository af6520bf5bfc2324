import { test } from "vitest";
import { expectReadableErrors } from "../support/type-errors.js";
import { tool } from "./support.js";

test("under TypeScript 5.9 too, a common mistake gives a short type error", () => expectReadableErrors(tool("tsc")));
