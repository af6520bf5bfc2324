import { expect, onTestFinished, test, vi } from "vitest";
import { config } from "../src/settings.js";
import { password, signUpAndIn, startApp } from "./setup.js";

const email = "ada@example.com";

test("signing up returns the account, without its password hash", async () => {
  const response = await startApp().post("/auth/sign-up", { json: { email, password } });
  expect(response.status).toBe(201);
  expect(await response.json()).toEqual({ id: 1, email });
});

test("a short password is rejected", async () => {
  const response = await startApp().post("/auth/sign-up", { json: { email, password: "short" } });
  expect(response.status).toBe(422);
});

test("an email address has one account, however it is capitalized", async () => {
  const client = startApp();
  await signUpAndIn(client, "Ada@Example.com");
  const response = await client.post("/auth/sign-up", { json: { email, password } });
  expect(response.status).toBe(409);
  expect(await response.json()).toMatchObject({ code: "email_taken" });
});

test("a wrong password and an unknown address get the same response", async () => {
  const client = startApp();
  await client.post("/auth/sign-up", { json: { email, password } });
  const wrong = await client.post("/auth/sign-in", { form: { username: email, password: "a guess" } });
  const unknown = await client.post("/auth/sign-in", { form: { username: "bob@example.com", password } });
  expect([wrong.status, unknown.status]).toEqual([401, 401]);
  expect(await wrong.json()).toEqual(await unknown.json());
});

test("a token works until its user signs out", async () => {
  const client = startApp();
  const headers = await signUpAndIn(client, email);
  expect(await (await client.get("/auth/me", { headers })).json()).toEqual({ id: 1, email });
  expect((await client.post("/auth/sign-out", { headers })).status).toBe(204);
  expect((await client.get("/auth/me", { headers })).status).toBe(401);
});

test("a token expires", async () => {
  const client = startApp();
  const headers = await signUpAndIn(client, email);
  vi.setSystemTime(Date.now() + config.sessionDays * 24 * 60 * 60 * 1000);
  onTestFinished(() => void vi.useRealTimers());
  expect((await client.get("/auth/me", { headers })).status).toBe(401);
});

test.each(["/auth/sign-up", "/auth/sign-in"])("%s allows ten attempts a minute", async (path) => {
  const client = startApp();
  for (let attempt = 1; attempt <= 10; attempt++) expect((await client.post(path)).status).toBe(422);
  expect((await client.post(path)).status).toBe(429);
});
