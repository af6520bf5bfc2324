import { createHash, randomBytes } from "node:crypto";
import { App, body, dependency, httpError, model, t } from "typewell";
import { hashPassword, rateLimit } from "typewell/security";
import { templates } from "typewell/templates";
import { config, database, mailer } from "./services.js";

const MINUTES = 30;
const mails = templates(new URL("mails", import.meta.url));
const hashOf = (token: string) => createHash("sha256").update(token).digest("hex");

const email = dependency({ email: body(t.email(), { embed: true }) }, ({ email }) => email.toLowerCase());
const perClient = rateLimit({ name: "reset-client", limit: 20, window: 15 * 60 });
const perEmail = rateLimit({ name: "reset-email", limit: 3, window: 15 * 60, key: email });

class User extends model({ id: t.int(), name: t.string(), email: t.string() }) {}
class Reset extends model({ token: t.secret(), password: t.secret({ minLength: 15, maxLength: 200 }) }) {}
class InvalidToken extends httpError("invalid_token", { status: 400, message: "This link is no longer valid" }) {}

export const app = new App();

app.post(
  "/password-resets",
  { dependencies: [perClient, perEmail], params: { email, config, mailer, db: database }, status: 202 },
  ({ email, config, mailer, db }, ctx) => {
    // Even the look-up comes after the response, so that its timing does not tell who has an account.
    ctx.background(async () => {
      const row = db.prepare("select id, name, email from users where email = ?").get(email);
      if (!row) return;
      const user = User.parse(row);

      const token = randomBytes(32).toString("base64url");
      db.prepare("delete from resets where expires_at <= ?").run(Date.now());
      db.prepare("insert into resets values (?, ?, ?)").run(hashOf(token), user.id, Date.now() + MINUTES * 60_000);

      const link = new URL(`#token=${token}`, config.resetPageUrl).href;
      const text = mails.renderText("reset.txt", { name: user.name, link, minutes: MINUTES });
      await mailer.sendMail({ to: user.email, subject: "Reset your password", text });
    });
    return { message: "If this address has an account, a mail is on its way" };
  },
);

app.post(
  "/password-resets/confirm",
  { dependencies: [perClient], params: { reset: Reset, db: database }, status: 204, throws: [InvalidToken] },
  async ({ reset, db }) => {
    const passwordHash = await hashPassword(reset.password.reveal());
    db.transaction(() => {
      // One statement checks the token and deletes it, so two requests cannot both use it.
      const used = db
        .prepare("delete from resets where token_hash = ? and expires_at > ? returning user_id")
        .get(hashOf(reset.token.reveal()), Date.now()) as { user_id: number } | undefined;
      if (!used) throw new InvalidToken();
      db.prepare("update users set password_hash = ? where id = ?").run(passwordHash, used.user_id);
      db.prepare("delete from resets where user_id = ?").run(used.user_id);
    })();
  },
);
