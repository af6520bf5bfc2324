import { STATUS_CODES } from "node:http";
import { HttpError } from "typewell";
import { expect, test } from "vitest";

test("an error's default detail is Node's phrase for its status", () => {
  for (let code = 200; code < 600; code++)
    expect(new HttpError(code).detail).toBe(STATUS_CODES[code] ?? "Unknown Status");
});
