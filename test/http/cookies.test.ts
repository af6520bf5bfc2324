import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

test.each([
  ["a", {}, "Path=/; SameSite=Lax"],
  ["a", { sameSite: "none" }, "Path=/; Secure; SameSite=None"],
  ["a", { sameSite: "none", secure: false }, "Path=/; Secure; SameSite=None"],
  ["a", { partitioned: true }, "Path=/; Secure; Partitioned; SameSite=Lax"],
  ["__Secure-a", { path: "/shop" }, "Path=/shop; Secure; SameSite=Lax"],
  ["__host-a", { path: "/shop", domain: "example.com" }, "Path=/; Secure; SameSite=Lax"],
  ["__Http-a", {}, "Path=/; HttpOnly; Secure; SameSite=Lax"],
])("%s with %j is set and deleted with %s", async (name, options, attributes) => {
  const app = newApp();
  app.get("/", (_, { response }) => {
    response.setCookie(name, "1", options);
    response.deleteCookie(name, options);
  });
  const lines = (await app.fetch(new Request("http://localhost"))).headers.getSetCookie();
  expect(lines.map((line) => line.replace(/ Expires=.*?;/, ""))).toEqual([
    `${name}=1; ${attributes}`,
    `${name}=; Max-Age=0; ${attributes}`,
  ]);
});
