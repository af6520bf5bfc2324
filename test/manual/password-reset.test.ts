import { once } from "node:events";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { verifyPassword } from "typewell/security";
import { testClient } from "typewell/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { app } from "../../examples/manual/recipes/password-reset/main.js";
import { database } from "../../examples/manual/recipes/password-reset/services.js";

const PASSWORD = "correct horse battery staple";
const client = testClient(app);
const inbox = [];

const fromQuotedPrintable = (encoded) =>
  encoded.replaceAll("=\r\n", "").replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

const smtp = new SMTPServer({
  disabledCommands: ["AUTH", "STARTTLS"],
  disableReverseLookup: true,
  onRcptTo: ({ address }, _, done) => done(address.startsWith("full@") ? new Error("The mailbox is full") : null),
  async onData(stream, { envelope }, done) {
    inbox.push({ to: envelope.rcptTo[0].address, text: fromQuotedPrintable(await text(stream)) });
    done();
  },
});

beforeAll(async () => {
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  vi.stubEnv("SMTP_URL", `smtp://127.0.0.1:${smtp.server.address().port}`);
  vi.stubEnv("MAIL_FROM", "shop@example.com");
  vi.stubEnv("RESET_PAGE_URL", "https://shop.example.com/reset");
  vi.stubEnv("DATABASE_FILE", ":memory:");
});

afterAll(async () => {
  await client.close();
  await new Promise((resolve) => smtp.close(resolve));
});

const sql = (query, ...values) => app.resolve({ database }, ({ database }) => database.prepare(query).all(...values));
const addUser = (email) => sql("insert into users values (null, 'O''Neil', ?, 'old') returning id", email);
const storedHash = async (email) => (await sql("select * from users where email = ?", email))[0].password_hash;
const confirm = (token, password = PASSWORD) => client.post("/password-resets/confirm", { json: { token, password } });

/** Asks for a reset, and gives the response with the mails that it led to. */
async function ask(email, headers = {}) {
  const response = await client.post("/password-resets", { json: { email }, headers });
  await app.idle();
  const mails = inbox.splice(0);
  return { response, mails, token: /#token=([\w-]+)/.exec(mails[0]?.text)?.[1] };
}

test("the mail links to the configured page whatever the Host, and its token is not stored", async () => {
  await addUser("ada@example.com");
  const { mails, token } = await ask("Ada@example.com", { host: "other.example", "x-forwarded-host": "other.example" });
  expect(mails).toEqual([{ to: "ada@example.com", text: expect.stringContaining("Hello O'Neil,") }]);
  expect(mails[0].text).toMatch(/^https:\/\/shop\.example\.com\/reset#token=[\w-]{43}\r$/m);
  const rows = await sql("select * from resets");
  expect(rows).toHaveLength(1);
  expect(JSON.stringify(rows)).not.toContain(token);
});

test("the response is the same for an unknown address, and when the mail is rejected", async () => {
  const failures = [];
  app.onFailure((_, { source }) => failures.push(source));
  await addUser("known@example.com");
  await addUser("full@example.com");
  const responses = [];
  for (const [name, count] of Object.entries({ known: 1, unknown: 0, full: 0 })) {
    const { response, mails } = await ask(`${name}@example.com`);
    expect(mails).toHaveLength(count);
    responses.push([response.status, [...response.headers], await response.text()]);
  }
  expect(responses).toEqual(Array(3).fill([202, ...responses[0].slice(1)]));
  expect(failures).toEqual(["background"]);
});

test("a token outlasts a short password, works once, and ends the user's other tokens", async () => {
  await addUser("grace@example.com");
  const [first, second] = [await ask("grace@example.com"), await ask("grace@example.com")];
  expect((await confirm(first.token, "short")).status).toBe(422);
  const race = await Promise.all([confirm(first.token), confirm(first.token)]);
  expect(race.map(({ status }) => status).sort()).toEqual([204, 400]);
  expect(await verifyPassword(PASSWORD, await storedHash("grace@example.com"))).toBe(true);
  expect(await (await confirm(second.token)).json()).toMatchObject({ code: "invalid_token" });
});

test("a token expires after 30 minutes", async () => {
  await addUser("late@example.com");
  const { token } = await ask("late@example.com");
  const now = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 30 * 60_000);
  onTestFinished(() => now.mockRestore());
  expect((await confirm(token)).status).toBe(400);
  expect(await storedHash("late@example.com")).toBe("old");
});

test("an address is limited in any spelling, and then a client for every address", async () => {
  const statusOf = async (email) => (await ask(email)).response.status;
  for (const name of ["kim", "Kim", "KIM"]) expect(await statusOf(`${name}@example.com`)).toBe(202);
  expect(await statusOf("kiM@example.com")).toBe(429);
  expect(await statusOf("lee@example.com")).toBe(202);
  for (let count = 0; count < 20; count++) await ask(`user${count}@example.com`);
  expect([await statusOf("new@example.com"), (await confirm("any")).status]).toEqual([429, 429]);
});
