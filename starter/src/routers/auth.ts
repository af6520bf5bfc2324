import { model, Router, t } from "typewell";
import { hashPassword, passwordForm, rateLimit, verifyPassword } from "typewell/security";
import { db } from "../database.js";
import { BEARER_CHALLENGE, EmailTaken, WrongCredentials } from "../errors.js";
import { currentUser, endSession, startSession, token } from "../sessions.js";

const Email = t.email().after((address) => address.toLowerCase());

class SignUp extends model({ email: Email, password: t.secret({ minLength: 8, maxLength: 256 }) }) {}

/** A response has only the fields that its model declares, so the password hash is never sent. */
export class User extends model({ id: t.int(), email: t.string() }) {}

export class Token extends model({ access_token: t.string(), token_type: t.literal("bearer") }) {}

export const auth = new Router({ prefix: "/auth", tags: ["auth"] });

auth.post(
  "/sign-up",
  {
    summary: "Create an account",
    dependencies: [rateLimit({ limit: 10, window: 60 })],
    params: { account: SignUp, db },
    status: 201,
    response: User,
    throws: [EmailTaken],
  },
  async ({ account, db }) => {
    const passwordHash = await hashPassword(account.password.reveal());
    // The unique index decides. Looking the address up first would let two simultaneous requests through.
    const user = await db
      .insertInto("users")
      .values({ email: account.email, passwordHash })
      .onConflict((conflict) => conflict.column("email").doNothing())
      .returningAll()
      .executeTakeFirst();
    if (!user) throw new EmailTaken();
    return user;
  },
);

auth.post(
  "/sign-in",
  {
    summary: "Get a token. The username is the email address",
    dependencies: [rateLimit({ limit: 10, window: 60 })],
    params: { form: passwordForm, db },
    response: Token,
    throws: [WrongCredentials],
  },
  async ({ form, db }) => {
    // An address is looked up as sign-up stored it. Any other text matches no user.
    const email = Email.safeParse(form.username).data ?? "";
    const user = await db.selectFrom("users").selectAll().where("email", "=", email).executeTakeFirst();
    // This takes just as long without a user, so an unknown address looks like a wrong password.
    const isCorrect = await verifyPassword(form.password, user?.passwordHash);
    if (!user || !isCorrect) throw new WrongCredentials(BEARER_CHALLENGE);
    return new Token({ access_token: await startSession(db, user.id), token_type: "bearer" });
  },
);

auth.post("/sign-out", { summary: "Revoke the token", params: { token, db }, status: 204 }, ({ token, db }) =>
  endSession(db, token),
);

auth.get("/me", { summary: "Read your account", params: { user: currentUser }, response: User }, ({ user }) => user);
